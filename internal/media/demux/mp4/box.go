package mp4

import (
	"bytes"
	"iter"

	gomp4 "github.com/abema/go-mp4"
)

// A box is the content of a box (4.2), or what is left to read of it. Beyond
// its end it reads as zeros.
type box []byte

const maxBoxHeader = 16

func (b *box) take(n int) box {
	n = min(n, len(*b))
	taken := (*b)[:n]
	*b = (*b)[n:]
	return taken
}

// number reads an unsigned integer of n bytes.
func (b *box) number(n int) (v int64) {
	for _, c := range b.take(n) {
		v = v<<8 | int64(c)
	}
	return v
}

// signed reads a signed integer of n bytes.
func (b *box) signed(n int) int64 { return b.number(n) << (64 - 8*n) >> (64 - 8*n) }

// version reads the start of a full box, and returns how many bytes its times
// take, and its flags.
func (b *box) version() (timeSize int, flags int64) {
	if b.number(1) == 0 {
		return 4, b.number(3)
	}
	return 8, b.number(3)
}

// from returns what follows the first n bytes.
func (b box) from(n int) box { return b[min(n, len(b)):] }

// header reads the start of a box that has room bytes in which to lie. It
// returns the size of the content, which is negative if there is no box.
func (b *box) header(room int64) (name string, size int64) {
	if len(*b) < 8 {
		return "", -1
	}
	size, name = b.number(4), string(b.take(4))
	switch size {
	case 0:
		return name, room - 8
	case 1:
		return name, max(b.number(8), 0) - maxBoxHeader
	default:
		return name, size - 8
	}
}

// children yields the boxes that b consists of. One that overruns b ends with it.
func (b box) children() iter.Seq2[string, box] {
	return func(yield func(string, box) bool) {
		for rest := b; ; {
			name, size := rest.header(int64(len(rest)))
			if size < 0 || !yield(name, rest.take(int(min(size, int64(len(rest)))))) {
				return
			}
		}
	}
}

// find returns the first box down a path of names, or nil.
func (b box) find(path ...string) box {
	if len(path) == 0 {
		return b
	}
	for name, child := range b.children() {
		if name == path[0] {
			return child.find(path[1:]...)
		}
	}
	return nil
}

// decode reads a box with optional fields. The library does not suit the rest:
// it refuses reserved bits that real files set, and it expands tables in memory.
func (b box) decode(into gomp4.IBox) bool {
	_, err := gomp4.Unmarshal(bytes.NewReader(b), uint64(len(b)), into, gomp4.Context{})
	return err == nil
}

// table returns the entries of a full box that holds a count and then those.
func (b box) table(entrySize int) box {
	b.take(4)
	count := min(b.number(4), int64(len(b)/entrySize))
	return b.take(int(count) * entrySize)
}
