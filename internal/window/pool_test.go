package window

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/body"
	"origin/internal/chunks"
	"origin/internal/window/keep"
)

const chunkSize = 3*pageSize + 100 // four pages

func id(n int) chunks.ID { return chunks.Stream{Chunks: 100}.Chunk(n) }

func content(id chunks.ID) []byte {
	b := make([]byte, chunkSize)
	_, _ = rand.NewChaCha8([32]byte{byte(id.Title), byte(id.N)}).Read(b)
	return b
}

func newPool(t *testing.T, pages int64) *Pool {
	t.Helper()
	p, err := NewPool(pages*pageSize, keep.Settings{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

func claim(p *Pool, id chunks.ID) *Buffer {
	return p.Claim(id, chunkSize, time.Duration(id.N)*time.Second)
}

func reserve(t *testing.T, p *Pool, id chunks.ID) *Buffer {
	t.Helper()
	b := claim(p, id)
	if err := b.Reserve(t.Context()); err != nil {
		t.Fatal(err)
	}
	return b
}

func fill(t *testing.T, b *Buffer, p []byte) {
	t.Helper()
	if n, _, err := b.Fill(p); n != len(p) || err != nil {
		t.Errorf("Fill took %d of %d bytes, with %v", n, len(p), err)
	}
}

func load(t *testing.T, p *Pool, id chunks.ID) {
	t.Helper()
	b := reserve(t, p, id)
	fill(t, b, content(id))
	b.Settle(false)
}

func holds(p *Pool, id chunks.ID) bool {
	r := p.Join(id)
	if r != nil {
		r.Close()
	}
	return r != nil
}

func TestBytesReachAReaderAsTheyArrive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(t, 4)
		b, want := reserve(t, p, id(0)), content(id(0))
		if claim(p, id(0)) != nil {
			t.Fatal("a chunk was claimed twice")
		}
		got := make(writes, 10)
		r := p.Join(id(0))
		go func() {
			defer close(got)
			defer r.Close()
			_, _ = r.Send(t.Context(), body.Copying(got), 10, chunkSize-20)
		}()
		fill(t, b, want[:500])
		if first := <-got; !bytes.Equal(first, want[10:500]) {
			t.Errorf("the first write has %d bytes; want the 490 that are ready", len(first))
		}
		fill(t, b, want[500:])
		b.Settle(true)
		var rest []byte
		for piece := range got {
			rest = append(rest, piece...)
		}
		if !bytes.Equal(rest, want[500:chunkSize-10]) {
			t.Error("the rest is wrong")
		}
		if p.Used() != 0 {
			t.Errorf("a chunk that is on disk still takes %d bytes", p.Used())
		}
	})
}

type writes chan []byte

func (w writes) Write(p []byte) (int, error) {
	w <- bytes.Clone(p)
	return len(p), nil
}

func TestAFailedFetchReachesItsReaders(t *testing.T) {
	p := newPool(t, 4)
	b, cause := reserve(t, p, id(0)), errors.New("the bucket is down")
	r := b.Join()
	defer r.Close()
	go b.Fail(cause)
	if _, err := r.Send(t.Context(), body.Discard, 0, 1); !errors.Is(err, cause) {
		t.Errorf("Send gave %v", err)
	}
	if p.Used() != 0 || claim(p, id(0)) == nil {
		t.Error("the failed chunk was not let go")
	}
}

func TestAStalledReaderKeepsOnePageAndItsBytes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(t, 5)
		load(t, p, id(0))
		slow, fast := io.Pipe()
		r := p.Join(id(0))
		go func() {
			defer r.Close()
			_, err := r.Send(t.Context(), body.Copying(fast), 0, chunkSize)
			fast.CloseWithError(err)
		}()
		synctest.Wait()

		start := time.Now()
		load(t, p, id(1))
		if waited := time.Since(start); waited > 2*grace {
			t.Errorf("the stalled reader held up a fetch for %v", waited)
		}
		got, err := io.ReadAll(slow)
		if !errors.Is(err, ErrGone) || !bytes.Equal(got, content(id(0))[:pageSize]) {
			t.Errorf("the reader got %d bytes and %v; want its first page and ErrGone", len(got), err)
		}
	})
}

func TestTheChunkWhoseViewerIsFarthestGoesFirst(t *testing.T) {
	p := newPool(t, 12)
	p.Move(new(keep.Cursor), id(0).Stream, 10*time.Second)
	for _, n := range []int{11, 9, 50, 12, 13} {
		load(t, p, id(n))
	}
	for n, want := range map[int]bool{9: false, 11: true, 12: true, 13: true, 50: false} {
		if holds(p, id(n)) != want {
			t.Errorf("with a viewer at chunk 10, holding chunk %d is %v", n, !want)
		}
	}
}

func TestPreparingTakesOnlyMemoryThatCanBeSpared(t *testing.T) {
	p := newPool(t, 16)
	first, second, third := reserve(t, p, id(0)), claim(p, id(1)), claim(p, id(2))
	if !second.Prepare(t.Context()) || third.Prepare(t.Context()) || p.Used() != 8*pageSize {
		t.Errorf("preparing took %d of 16 pages; want half", p.Used()/pageSize)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if !first.Prepare(t.Context()) || first.Prepare(ended) {
		t.Error("a buffer that has its memory is to be prepared for as long as there is time")
	}
}

func TestPreparingNeverQueuesForMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(t, 16)
		first, large := reserve(t, p, id(0)), p.Claim(id(1), 13*pageSize, 0)
		reserved := make(chan error)
		go func() { reserved <- large.Reserve(t.Context()) }()
		synctest.Wait()
		time.AfterFunc(time.Second, func() { first.Fail(ErrGone) })

		start := time.Now()
		if claim(p, id(2)).Prepare(t.Context()) || time.Since(start) > 0 {
			t.Errorf("behind a fetch that needs memory, preparing took %d pages and %v", p.Used()/pageSize, time.Since(start))
		}
		if err := <-reserved; err != nil {
			t.Error(err)
		}
	})
}

func TestAWaitForMemoryEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(t, 4)
		reserve(t, p, id(0))
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := claim(p, id(1)).Reserve(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a cancelled Reserve gave %v", err)
		}
		if err := claim(p, id(2)).Reserve(t.Context()); !errors.Is(err, errNoMemory) {
			t.Errorf("Reserve gave %v while all memory was being filled", err)
		}
	})
}

func TestNoPageIsLostOrReusedTooSoon(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(t, 24)
		var viewers sync.WaitGroup
		for seed := range uint64(12) {
			viewers.Go(func() {
				random, cursor := rand.New(rand.NewPCG(seed, 0)), new(keep.Cursor)
				for range 25 {
					id := id(random.IntN(10))
					p.Move(cursor, id.Stream, time.Duration(id.N)*time.Second)
					if b := claim(p, id); b != nil {
						fillOrFail(t, b, random.IntN(8))
					}
					if r := p.Join(id); r != nil {
						_, _ = r.Send(t.Context(), body.Copying(&dawdler{t: t, want: content(id), random: random}), 0, chunkSize)
						r.Close()
					}
				}
			})
		}
		viewers.Wait()
		if p.Purge(0); p.Used() != 0 || p.unreadBytes != 0 {
			t.Errorf("%d bytes are still used, and %d count as unread", p.Used(), p.unreadBytes)
		}
	})
}

func fillOrFail(t *testing.T, b *Buffer, luck int) {
	if err := b.Reserve(t.Context()); err != nil || luck == 0 {
		b.Fail(ErrGone)
		return
	}
	fill(t, b, content(b.ID()))
	b.Settle(luck == 1)
}

// dawdler pauses within writes, checks the bytes afterwards, and may leave.
type dawdler struct {
	t      *testing.T
	want   []byte
	random *rand.Rand
}

func (d *dawdler) Write(p []byte) (int, error) {
	time.Sleep(time.Duration(d.random.IntN(3)) * time.Second)
	if !bytes.HasPrefix(d.want, p) {
		d.t.Error("a page changed while it was being sent")
	}
	if d.want = d.want[len(p):]; d.random.IntN(20) == 0 {
		return 0, io.ErrClosedPipe
	}
	return len(p), nil
}
