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

func (w *pipeEnd) ReadFrom(src io.Reader) (int64, error) {
	file, offset, size := src.(*io.SectionReader).Outer()
	n, err := unix.Sendfile(int(w.Fd()), int(file.(*os.File).Fd()), &offset, int(size))
	w.lent += int64(n)
	return int64(n), err
}

func TestBytesSentToACrowdOutliveTheirPage(t *testing.T) {
	const offset, length = pageSize - 10_000, 20_000
	for readers, lent := range map[int]int64{crowd - 1: 0, crowd: length} {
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
		for range readers {
			all = append(all, p.Join(id(0)))
		}
		w := &pipeEnd{File: in}
		if _, err := all[0].Send(t.Context(), w, offset, length); err != nil || w.lent != lent {
			t.Fatalf("%d readers: %d bytes went by sendfile, with %v", readers, w.lent, err)
		}
		for _, r := range all {
			r.Close()
		}
		load(t, p, id(1)) // into the same pages

		_ = in.Close()
		if got, err := io.ReadAll(out); !bytes.Equal(got, content(id(0))[offset:][:length]) {
			t.Errorf("%d readers: the bytes changed after they were sent (%v)", readers, err)
		}
	}
}
