package stream

import (
	"bytes"
	"context"
	"io"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/body"
	"origin/internal/packager"
	"origin/internal/sched"
)

// loggingArchive answers at once, and notes the length of each read.
type loggingArchive struct {
	archive.Archive
	content []byte

	mu      sync.Mutex
	lengths []int64
}

func (a *loggingArchive) Read(_ context.Context, _ archive.Object, offset, length int64) (io.ReadCloser, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.lengths = append(a.lengths, length)
	return io.NopCloser(bytes.NewReader(a.content[offset:][:length])), nil
}

// slowClient takes 30 kB a second.
type slowClient struct {
	body.Writer
	got     []byte
	limited bool
}

func (c *slowClient) Write(p []byte) (int, error) {
	time.Sleep(time.Duration(len(p)) * time.Second / 30_000)
	c.got = append(c.got, p...)
	return len(p), nil
}

func (c *slowClient) LimitBacklog() { c.limited = true }

func TestASlowDownloadIsReadInSlicesAndStillCached(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		a := &loggingArchive{content: r.content}
		r.archive = a
		r.downloads.Add(3) // so that RAM allows the first read only one chunk
		var client slowClient
		client.Writer = body.Copying(&client)
		if err := r.Send(t.Context(), &client, Player{}, &r.object, 0, r.object.Size()); err != nil {
			t.Fatal(err)
		}
		synctest.Wait()
		if !bytes.Equal(client.got, r.content) || !client.limited {
			t.Errorf("the client got %d bytes that are not the object's, or its socket's backlog has no limit", len(client.got))
		}
		var read int64
		for _, length := range a.lengths {
			if read >= 2*packager.RawChunk && length > sched.SmallRead {
				t.Errorf("after %d bytes, %d are read at once", read, length)
			}
			read += length
		}
		if read != r.object.Size() {
			t.Errorf("%d bytes were read for an object of %d", read, r.object.Size())
		}

		a.lengths = nil
		var again bytes.Buffer
		if err := r.Send(t.Context(), body.Copying(&again), Player{}, &r.object, 0, r.object.Size()); err != nil || !bytes.Equal(again.Bytes(), r.content) {
			t.Errorf("the next client got %d bytes and %v; want the object", again.Len(), err)
		}
		if last := r.object.id.Chunk(objectChunks - 1); !r.tier.Has(last) || a.lengths != nil {
			t.Errorf("the disk lacks the chunk that came in slices, or the archive was read again: %v", a.lengths)
		}
	})
}

func TestSlicesGiveExactlyTheRangeThatIsAskedFor(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.archive = &loggingArchive{content: r.content}
		r.downloads.Add(1000) // so that each read is one slice
		for _, span := range [][2]int64{{0, 1}, {sched.MinSlice - 1, sched.MinSlice + 1}, {packager.RawChunk - 100, packager.RawChunk + 200_000}, {r.object.Size() - 5, r.object.Size()}} {
			var got bytes.Buffer
			if err := r.Send(t.Context(), body.Copying(&got), Player{}, &r.object, span[0], span[1]); err != nil || !bytes.Equal(got.Bytes(), r.content[span[0]:span[1]]) {
				t.Errorf("for %v, got %d other bytes and %v", span, got.Len(), err)
			}
		}
		if used := r.pool.Used(); used != 8*sched.MinSlice {
			t.Errorf("%d bytes were fetched; want only the eight slices that the ranges touch", used)
		}
	})
}
