package stream

import (
	"context"
	"time"

	"origin/internal/sched"
	"origin/internal/window"
	"origin/internal/window/keep"
)

// A raw object has no bitrate to go by, so it is read as fast as its client takes
// it. Where a whole chunk is more than the client, the link or the RAM should be
// asked for at once, the chunk is fetched in slices. Those are the chunks of another
// Stream, which stay in RAM and reach the disk only when they are put together.

const (
	// drainTime is how long one read should last a client.
	drainTime = 8 * time.Second
	// drainMemory is the weight that a client's earlier speed keeps with each chunk or slice.
	drainMemory = 0.75
)

// download is the state of a transfer of a raw object that has needed the archive.
type download struct {
	bytes, seconds float64 // what has lately been sent, and how long that took
	cursor         keep.Cursor
}

// readSize returns how many bytes a raw transfer should next read from the archive.
func (t *transfer) readSize() int64 {
	d, opening := t.download, t.download == nil
	if opening {
		d = new(download)
		t.download = d
		t.downloads.Add(1)
		t.w.LimitBacklog()
	}
	size := min(batchBytes, t.sched.SliceBytes(t.link, opening), t.pool.RoomAhead()/t.downloads.Load())
	if d.seconds > 0 {
		size = int64(min(float64(size), d.bytes/d.seconds*drainTime.Seconds()))
	}
	return size
}

// drained notes that some bytes have been sent since a given time.
func (d *download) drained(bytes int64, since time.Time) {
	d.bytes = d.bytes*drainMemory + float64(bytes)
	d.seconds = d.seconds*drainMemory + time.Since(since).Seconds()
}

// sendRaw is sendChunk for a raw object.
func (t *transfer) sendRaw(ctx context.Context, n int, offset, end int64) error {
	s, began := t.stream, time.Now()
	if id, size := s.id.Chunk(n), s.SizeOf(n); size > sched.SmallRead && !t.tier.Has(id) && !t.pool.Has(id) {
		start, _ := s.Bounds(n)
		slices := s.sliced()
		if t.batch = t.readSize(); t.batch < size || t.pool.Has(slices.id.Chunk(slices.At(start+offset))) {
			return t.sendSlices(ctx, slices, start+offset, start+end)
		}
	}
	err := t.sendChunk(ctx, n, offset, end)
	if t.download != nil {
		t.download.drained(end-offset, began)
	}
	return err
}

// sendSlices sends bytes [offset, end) of an object, which lie in one chunk.
func (t *transfer) sendSlices(ctx context.Context, s *Stream, offset, end int64) error {
	part := transfer{
		Reader: t.Reader, viewer: t.viewer, track: t.track, stream: s, timeline: t.timelineOf(s), w: t.w,
		last: s.At(end - 1), batch: t.batch, download: t.download,
	}
	part.looked = part.last + 1 // slices are not read ahead
	for n := s.At(offset); n <= part.last; n++ {
		start, stop := s.Bounds(n)
		from, to, began := max(offset, start), min(end, stop), time.Now()
		t.pool.Move(&t.download.cursor, s.id, s.TimeBefore(n))
		if err := part.sendChunk(ctx, n, from-start, to-start); err != nil {
			return err
		}
		t.download.drained(to-from, began)
		part.batch = part.readSize()
	}
	t.pool.Move(&t.download.cursor, s.id, s.TimeBefore(part.last+1))
	return nil
}

// offerSlices offers the disk the chunk that a slice belongs to, if RAM has all of it.
func (r *Reader) offerSlices(ctx context.Context, s *Stream, slice int) {
	whole := Raw(s.object)
	offset, _ := s.Bounds(slice)
	n, start, end := whole.ChunkAt(offset)
	first, last := s.At(start), s.At(end-1)
	if !r.pool.Has(s.id.Chunk(first)) || !r.pool.Has(s.id.Chunk(last)) {
		return
	}
	var buffers []*window.Buffer
	for i := first; i <= last; i++ {
		if b := r.pool.Unsettle(s.id.Chunk(i)); b != nil {
			buffers = append(buffers, b)
		}
	}
	if len(buffers) == last-first+1 {
		r.offer(ctx, whole.id.Chunk(n), buffers...)
	}
	for _, b := range buffers {
		b.Settle(false) // a download may be in the middle of them
	}
}
