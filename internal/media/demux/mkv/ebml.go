package mkv

import (
	"bytes"
	"iter"
	"math"
	"math/bits"
)

// An element is the content of an EBML element (RFC 8794). It is nil if the
// element is absent.
type element []byte

const (
	maxHeader   = 4 + 8
	unknownSize = math.MaxInt64
)

// readVarint reads a variable-size integer and its length, or zero for that.
func readVarint(b []byte) (v int64, n int) {
	if len(b) == 0 || b[0] == 0 {
		return 0, 0
	}
	if n = bits.LeadingZeros8(b[0]) + 1; n > len(b) {
		return 0, 0
	}
	return element(b[:n]).number(0) & (1<<(7*n) - 1), n
}

// readHeader reads an element's ID and size, and their length or zero.
func readHeader(b []byte) (id, size int64, n int) {
	_, idLength := readVarint(b)
	size, n = readVarint(b[idLength:])
	if idLength == 0 || idLength > 4 || n == 0 {
		return 0, 0, 0
	}
	if size == 1<<(7*n)-1 {
		size = unknownSize
	}
	return element(b[:idLength]).number(0), size, idLength + n
}

// spans yields the ID of each child, and where its content starts and ends.
func (e element) spans() iter.Seq2[int64, [2]int] {
	return func(yield func(int64, [2]int) bool) {
		for at := 0; ; {
			id, size, n := readHeader(e[at:])
			start := at + n
			at = start + int(min(size, int64(len(e)-start)))
			if n == 0 || !yield(id, [2]int{start, at}) {
				return
			}
		}
	}
}

// all yields the children that have an ID.
func (e element) all(id int64) iter.Seq[element] {
	return func(yield func(element) bool) {
		for childID, span := range e.spans() {
			if childID == id && !yield(e[span[0]:span[1]]) {
				return
			}
		}
	}
}

// find returns the first element down a path of IDs.
func (e element) find(path ...int64) element {
	if len(path) == 0 {
		return e
	}
	for child := range e.all(path[0]) {
		return child.find(path[1:]...)
	}
	return nil
}

func (e element) number(absent int64) (v int64) {
	if len(e) == 0 {
		return absent
	}
	for _, b := range e {
		v = v<<8 | int64(b)
	}
	return v
}

func (e element) float() float64 {
	if len(e) == 4 {
		return float64(math.Float32frombits(uint32(e.number(0))))
	}
	return math.Float64frombits(uint64(e.number(0)))
}

func (e element) text() string { return string(bytes.TrimRight(e, "\x00")) }
