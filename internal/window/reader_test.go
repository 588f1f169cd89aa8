package window

import (
	"bytes"
	"sync"
	"testing"
	"testing/synctest"

	"origin/internal/body"
)

// stalled is a client that takes nothing until it is let go.
type stalled struct {
	letGo  chan struct{}
	writes [][]byte
}

func (s *stalled) Write(p []byte) (int, error) {
	<-s.letGo
	s.writes = append(s.writes, bytes.Clone(p))
	return len(p), nil
}

func TestReadersWriteManyPagesAtOnceButPinFewInAll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const readers, spare = 10, 4
		p := newPool(t, spare*stretchShare)
		letGo := make(chan struct{})
		var sending sync.WaitGroup
		for n := range readers {
			b := reserve(t, p, id(n))
			fill(t, b, content(id(n)))
			r := b.Join()
			sending.Go(func() {
				client := &stalled{letGo: letGo}
				_, _ = r.Send(t.Context(), body.Copying(client), 1, chunkSize-2)
				if n == 0 && (len(client.writes) != 1 || !bytes.Equal(client.writes[0], content(id(0))[1:chunkSize-1])) {
					t.Errorf("the first reader made %d writes, or a wrong one", len(client.writes))
				}
			})
			synctest.Wait()
			b.Fail(ErrGone)
		}
		if got := p.Used() / pageSize; got != readers+spare {
			t.Errorf("%d stalled readers pin %d pages, want %d", readers, got, readers+spare)
		}
		close(letGo)
		sending.Wait()
		if p.Used() != 0 || p.stretched != 0 {
			t.Errorf("%d bytes and %d further pages stay pinned", p.Used(), p.stretched)
		}
	})
}

func TestAChunkOnScatteredPagesIsSentInOrder(t *testing.T) {
	p := newPool(t, 4*stretchShare)
	top := len(p.free) - 1
	p.free[top-1], p.free[top-9] = p.free[top-9], p.free[top-1]
	load(t, p, id(0))
	r := p.Join(id(0))
	defer r.Close()
	var got bytes.Buffer
	if _, err := r.Send(t.Context(), body.Copying(&got), 0, chunkSize); err != nil || !bytes.Equal(got.Bytes(), content(id(0))) {
		t.Errorf("got %d bytes that are not the chunk's, and %v", got.Len(), err)
	}
}
