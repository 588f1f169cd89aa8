package window

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/runs"
)

const runSize = 3*pageSize + 100 // four pages

func id(n int) runs.ID { return runs.Stream{Runs: 100}.Run(n) }

func content(id runs.ID) []byte {
	b := make([]byte, runSize)
	_, _ = rand.NewChaCha8([32]byte{byte(id.Title), byte(id.N)}).Read(b)
	return b
}

func newPool(t *testing.T, pages int64) *Pool {
	t.Helper()
	p, err := NewPool(pages*pageSize, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

func reserve(t *testing.T, p *Pool, id runs.ID) *Buffer {
	t.Helper()
	b := p.Claim(id, runSize)
	if err := b.Reserve(t.Context()); err != nil {
		t.Fatal(err)
	}
	return b
}

func load(t *testing.T, p *Pool, id runs.ID) {
	t.Helper()
	b := reserve(t, p, id)
	b.Fill(content(id))
	b.Settle(false)
}

func holds(p *Pool, id runs.ID) bool {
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
		if p.Claim(id(0), runSize) != nil {
			t.Fatal("a run was claimed twice")
		}
		got := make(writes, 10)
		r := p.Join(id(0))
		go func() {
			defer close(got)
			defer r.Close()
			_, _ = r.Send(t.Context(), got, 10, runSize-20)
		}()
		b.Fill(want[:500])
		if first := <-got; !bytes.Equal(first, want[10:500]) {
			t.Errorf("the first write has %d bytes; want the 490 that are ready", len(first))
		}
		b.Fill(want[500:])
		b.Settle(true)
		var rest []byte
		for piece := range got {
			rest = append(rest, piece...)
		}
		if !bytes.Equal(rest, want[500:runSize-10]) {
			t.Error("the rest is wrong")
		}
		if p.Used() != 0 {
			t.Errorf("a run that is on disk still takes %d bytes", p.Used())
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
	if _, err := r.Send(t.Context(), io.Discard, 0, 1); !errors.Is(err, cause) {
		t.Errorf("Send gave %v", err)
	}
	if p.Used() != 0 || p.Claim(id(0), runSize) == nil {
		t.Error("the failed run was not let go")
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
			_, err := r.Send(t.Context(), fast, 0, runSize)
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

func TestRunsThatNoOneReadsGoFirst(t *testing.T) {
	p := newPool(t, 8)
	load(t, p, id(0))
	load(t, p, id(1))
	defer p.Join(id(0)).Close()
	load(t, p, id(2))
	if !holds(p, id(0)) || holds(p, id(1)) {
		t.Error("the run that was being read was evicted")
	}
}

func TestAWaitForMemoryEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPool(t, 4)
		reserve(t, p, id(0))
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := p.Claim(id(1), runSize).Reserve(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a cancelled Reserve gave %v", err)
		}
		if err := p.Claim(id(2), runSize).Reserve(t.Context()); !errors.Is(err, errNoMemory) {
			t.Errorf("Reserve gave %v while all memory was being filled", err)
		}
	})
}
