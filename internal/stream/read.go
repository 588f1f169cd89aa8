// Package stream is the read path. Send, in this file, goes through a byte range chunk
// by chunk: from disk, from RAM, or from the archive by way of RAM, each device being
// read when the scheduler says so.
package stream

import (
	"context"
	"errors"
	"time"

	"origin/internal/body"
	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/session"
	"origin/internal/stats"
	"origin/internal/window"
)

const (
	// batchBytes is how much of a long range one archive request fetches.
	batchBytes = 8 << 20
	// aheadBytes is how far ahead of a long range the next batch is started, if
	// the archive has time for it, to hide its latency.
	aheadBytes = batchBytes / 2
)

// ErrChanged means that the stream's version has left the archive.
var ErrChanged = errors.New("this version is no longer in the archive")

// errLookAgain means that a chunk has moved, or was lost while it was being sent.
var errLookAgain = window.ErrGone

// Send writes bytes [offset, end) of a stream to w, for a player. Whatever it
// has written when it fails is a true prefix of them. It never refuses a
// player, though it makes one without a reservation wait for spare capacity.
func (r *Reader) Send(ctx context.Context, w body.Writer, p Player, s *Stream, offset, end int64) error {
	if offset >= end {
		return nil
	}
	r.tier.Await(ctx, s.id.Title)
	t := transfer{Reader: r, stream: s, timeline: r.timelineOf(s), last: s.At(end - 1), batch: batchBytes}
	defer t.end()
	for n := s.At(offset); n <= t.last; n++ {
		start, stop := s.Bounds(n)
		track := r.reach(p, t.timeline, t.timeline.position(n, false))
		withNext := r.begin(track, t.timeline, n, p.Report)
		t.track, t.w = track, r.paced(ctx, w, track.Flow, s, n)
		err := t.send(ctx, track.Flow, n, max(offset, start)-start, min(end, stop)-start, withNext)
		r.finish(track, t.timeline, n, err == nil && s.Completes(n, end))
		if err != nil {
			return err
		}
		p.Report.Known, p.Report.Continues = false, true // the deadline was the first chunk's
	}
	return nil
}

// transfer is the state of one Send.
type transfer struct {
	*Reader
	viewer   *sched.Flow
	track    *session.Track // that the bytes count for, unless w discards them
	stream   *Stream
	timeline *timeline
	w        body.Writer
	last     int // the range's last chunk
	looked   int // chunks before this one are known to be cached or on their way
	began    int // chunks before this one count as fetched for this transfer

	batch    int64     // bytes to fetch at once
	download *download // nil until a raw object has needed the archive
}

func (t *transfer) end() {
	if t.download != nil {
		t.downloads.Add(-1)
	}
}

// send sends bytes [offset, end) of chunk n for a viewer. withNext keeps the last of
// them back until the next chunk is at hand.
func (t *transfer) send(ctx context.Context, viewer *sched.Flow, n int, offset, end int64, withNext bool) error {
	if t.stream.isDownload() {
		if t.viewer == nil {
			t.viewer = sched.Download(t.timeline)
		}
		return t.sendRaw(ctx, n, offset, end)
	}
	if t.viewer = viewer; withNext {
		if err := t.sendChunk(ctx, n, offset, end-1); err != nil {
			return err
		}
		next := transfer{Reader: t.Reader, viewer: t.viewer, stream: t.stream, timeline: t.timeline, w: body.Discard, last: n + 1}
		size := t.stream.SizeOf(n + 1)
		_ = next.sendChunk(ctx, n+1, size-1, size) // a failure shows when it is asked for
		offset = end - 1
	}
	return t.sendChunk(ctx, n, offset, end)
}

// sendChunk sends bytes [offset, end) of chunk n, following the chunk if it moves. A
// few looks in vain are normal. More mean that something is amiss, such as a
// lack of file descriptors, so they are spaced out and then given up.
func (t *transfer) sendChunk(ctx context.Context, n int, offset, end int64) error {
	const normal, most, pause = 5, 50, 20 * time.Millisecond
	for vain := 0; offset < end; vain++ {
		if vain == most {
			t.log.Error("cannot get hold of a chunk; is the process out of file descriptors?", "key", t.stream.object.Key)
			return errLookAgain
		}
		if vain >= normal {
			if err := clock.Sleep(ctx, pause); err != nil {
				return err
			}
		}
		sent, err := t.sendFromNearest(ctx, n, offset, end-offset)
		if err != nil && !errors.Is(err, errLookAgain) {
			return err
		}
		if offset += sent; sent > 0 {
			vain = 0
		}
	}
	return nil
}

// sendFromNearest sends part of chunk n from the page cache, or else from RAM, into
// which it has the chunk fetched if need be. A chunk that lies cold on a disk is only
// read in its turn: that gives errLookAgain, and the next look finds it.
func (t *transfer) sendFromNearest(ctx context.Context, n int, offset, length int64) (int64, error) {
	id := t.timeline.ID().Chunk(n)
	if !t.tier.Cold(id) {
		if file := t.tier.Get(id); file != nil {
			defer file.Release()
			t.readAhead(n)
			sent, err := file.Send(t.w, offset, length)
			t.count(n, stats.Disk, sent)
			if sent < length && file.Broken(offset+sent) {
				err = errLookAgain
			}
			return sent, err
		}
	}

	held := t.pool.Join(id)
	if held == nil {
		var err error
		if held, err = t.obtain(ctx, n, t.batchEnd(n)); err != nil {
			return 0, err
		}
	}
	defer held.Close()
	t.readAhead(n)
	sent, err := held.Send(ctx, t.w, offset, length)
	t.count(n, stats.Window, sent)
	return sent, err
}

// obtain waits for the device that has chunk n, and reads from there: the chunks
// before wantEnd, or a whole turn for a viewer. It returns a reader of the chunk if
// it is being fetched for this transfer, and otherwise errLookAgain.
//
// A chunk is claimed only once a read of it is granted. So each request queues
// with its own urgency, the first in line fetches for all, and one that gives
// up leaves nothing behind.
func (t *transfer) obtain(ctx context.Context, n, wantEnd int) (*window.Reader, error) {
	claimed, forget := t.pool.Expect(t.timeline.ID().Chunk(n))
	defer forget()
	ticket := t.sched.Request(t.viewer, t.timeline, n, wantEnd)
	select {
	case <-ticket.Granted():
	case <-claimed:
		ticket.Done()
		return nil, errLookAgain
	case <-ctx.Done():
		ticket.Done()
		return nil, ctx.Err()
	}

	if ticket.Device != t.linkOf(t.stream) {
		t.preload(ticket, t.timeline.ID())
		return nil, errLookAgain
	}
	f := t.claim(ticket)
	if f == nil {
		return nil, errLookAgain
	}
	defer f.start()
	return f.wanted[0].Join(), nil
}

// preload reads a granted ticket's chunks from disk into the page cache.
func (r *Reader) preload(ticket *sched.Ticket, s chunks.Stream) {
	defer ticket.Done()
	for n := ticket.First; n < ticket.End; n++ {
		if id := s.Chunk(n); r.tier.Cold(id) {
			r.tier.Preload(id, ticket.Device, func(bytes int) error { return ticket.Progress(r.ctx, bytes) })
		}
	}
}

// readAhead starts to fetch what is missing of the range just beyond chunk n, if
// that takes no waiting.
func (t *transfer) readAhead(n int) {
	s := t.stream
	_, end := s.Bounds(n)
	for t.looked = max(t.looked, n+1); t.looked <= t.last; t.looked++ {
		start, _ := s.Bounds(t.looked)
		if start-end >= aheadBytes {
			return
		}
		if at := t.timeline.Locate(t.looked); at.InRAM || at.Cached {
			continue
		} else if at.Bytes > t.pool.RoomAhead() {
			return
		}
		if s.isDownload() {
			if t.batch = t.readSize(); t.batch < s.SizeOf(t.looked) || start-end >= t.batch/2 {
				return
			}
		}
		ticket := t.sched.Request(t.viewer, t.timeline, t.looked, t.batchEnd(t.looked))
		select {
		case <-ticket.Granted():
			if f := t.claim(ticket); f != nil {
				f.start()
			}
		default:
			ticket.Done()
		}
		return
	}
}

// claim takes on the chunks that a granted ticket covers.
func (t *transfer) claim(ticket *sched.Ticket) *fetch {
	f := t.newFetch(ticket, t.stream, ticket.First, ticket.End)
	if f != nil {
		end := ticket.First + len(f.wanted)
		t.looked, t.began = max(t.looked, end), max(t.began, end)
	}
	return f
}

// batchEnd returns the chunk after the last of a batch that starts at first.
func (t *transfer) batchEnd(first int) int {
	s := t.stream
	start, _ := s.Bounds(first)
	if start+t.batch >= s.Size() {
		return t.last + 1
	}
	return min(max(s.At(start+max(t.batch, 0)), first+1), t.last+1)
}
