// Package stream is the read path. Send, in this file, takes a byte range of a
// stream run by run: from disk, from RAM, or from the archive by way of RAM.
package stream

import (
	"context"
	"errors"
	"io"

	"origin/internal/window"
)

const (
	// batchBytes is the most that one archive request fetches, unless a single
	// run is larger.
	batchBytes = 8 << 20
	// aheadBytes is how far ahead of a long range the next batch is started, to
	// hide the archive's latency. Nothing outside the range is ever fetched.
	aheadBytes = batchBytes / 2
)

// ErrChanged means that the stream's version has left the archive.
var ErrChanged = errors.New("this version is no longer in the archive")

// errLookAgain means that a run moved or was lost while it was being sent.
var errLookAgain = window.ErrGone

// Send writes bytes [offset, end) of a stream to w. Whatever it has written
// when it fails is a true prefix of them.
//
// Runs on disk reach w through io.Copy from an *io.SectionReader of a file, so
// a w that implements io.ReaderFrom can use sendfile.
func (r *Reader) Send(ctx context.Context, w io.Writer, s *Stream, offset, end int64) error {
	if offset >= end {
		return nil
	}
	t := transfer{Reader: r, stream: s, w: w, last: s.runAt(end - 1)}
	for offset < end {
		n := s.runAt(offset)
		start, stop := s.bounds(n)
		sent, err := t.sendRun(ctx, n, offset-start, min(stop, end)-offset)
		if err != nil && !errors.Is(err, errLookAgain) {
			return err
		}
		offset += sent
	}
	return nil
}

// transfer is the state of one Send.
type transfer struct {
	*Reader
	stream *Stream
	w      io.Writer
	last   int // the range's last run
	looked int // runs before this one are known to be cached or on their way
	began  int // runs before this one count as fetched for this transfer
}

// sendRun sends part of run n from the nearest place that has it.
func (t *transfer) sendRun(ctx context.Context, n int, offset, length int64) (int64, error) {
	id := t.stream.id.Run(n)
	if file := t.tier.Get(id); file != nil {
		defer file.Release()
		t.readAhead(n)
		sent, err := io.Copy(t.w, file.Section(offset, length))
		t.count(n, t.metrics.fromDisk, sent)
		if sent < length && file.Broken(offset+sent) {
			err = errLookAgain
		}
		return sent, err
	}

	held := t.pool.Join(id)
	if held == nil {
		batch := t.claim(n)
		if len(batch) == 0 {
			return 0, errLookAgain // someone else was quicker
		}
		held = batch[0].Join()
		t.fetch(t.stream, batch)
	}
	defer held.Close()
	t.readAhead(n)
	sent, err := held.Send(ctx, t.w, offset, length)
	t.count(n, t.metrics.fromWindow, sent)
	return sent, err
}

// readAhead starts to fetch what is missing of the range, just beyond run n.
func (t *transfer) readAhead(n int) {
	_, end := t.stream.bounds(n)
	for t.looked = max(t.looked, n+1); t.looked <= t.last; {
		if start, _ := t.stream.bounds(t.looked); start-end >= aheadBytes {
			return
		}
		if batch := t.claim(t.looked); len(batch) > 0 {
			t.fetch(t.stream, batch)
		} else {
			t.looked++
		}
	}
}

// claim takes on the runs from first on that are neither cached nor on their
// way, as far as the range and one batch go.
func (t *transfer) claim(first int) []*window.Buffer {
	var batch []*window.Buffer
	from, _ := t.stream.bounds(first)
	for n := first; n <= t.last; n++ {
		id := t.stream.id.Run(n)
		start, end := t.stream.bounds(n)
		if n > first && end-from > batchBytes || t.tier.Has(id) {
			break
		}
		b := t.pool.Claim(id, end-start)
		if b == nil {
			break
		}
		// A run reaches the disk before it leaves RAM. Looking at the disk again
		// after claiming RAM therefore cannot miss one that was moving.
		if t.tier.Has(id) {
			b.Fail(errLookAgain)
			break
		}
		batch = append(batch, b)
		t.looked, t.began = max(t.looked, n+1), max(t.began, n+1)
	}
	return batch
}
