package window

import (
	"bytes"
	"io"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// pipeEnd sends files into a pipe, which holds on to their memory as a socket does.
type pipeEnd struct {
	*os.File
	lent int64
}

func (*pipeEnd) SendsFiles() bool { return true }

func (*pipeEnd) LimitBacklog() {}

func (w *pipeEnd) WriteFile(f *os.File, offset, length int64) (int64, error) {
	n, err := unix.Sendfile(int(w.Fd()), int(f.Fd()), &offset, int(length))
	w.lent += int64(n)
	return int64(n), err
}

func TestBytesSentToACrowdOutliveTheirPage(t *testing.T) {
	const offset, length = pageSize - 10_000, 20_000
	for _, c := range []struct {
		readers  int
		lent     int64
		prepared bool
	}{{crowd - 1, 0, false}, {crowd, length, false}, {crowd, length, true}} {
		p := newPool(t, 4)
		if p.arena.file == nil {
			t.Skip("this kernel has no memfd")
		}
		out, in, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer out.Close()

		load(t, p, id(0))
		var all []*Reader
		for range c.readers {
			all = append(all, p.Join(id(0)))
		}
		w := &pipeEnd{File: in}
		if _, err := all[0].Send(t.Context(), w, offset, length); err != nil || w.lent != c.lent {
			t.Fatalf("%d readers: %d bytes went by sendfile, with %v", c.readers, w.lent, err)
		}
		for _, r := range all {
			r.Close()
		}
		next := reserve(t, p, id(1)) // the same pages
		if c.prepared && !next.Prepare(t.Context()) {
			t.Fatal("the next chunk was not prepared")
		}
		fill(t, next, content(id(1)))

		_ = in.Close()
		if got, err := io.ReadAll(out); !bytes.Equal(got, content(id(0))[offset:][:length]) {
			t.Errorf("%+v: the bytes changed after they were sent (%v)", c, err)
		}
	}
}
