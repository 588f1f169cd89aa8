package media

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"
)

// A coder encodes or decodes one record. Each stored type has a single function
// that names its fields in order, so the two directions cannot disagree.
//
// A record is its fields end to end: varints, and strings and nested records
// behind their length. Fields are only ever appended. A decoder reads zero for
// those that an older writer lacked, and ignores those that a newer one added.
type coder struct {
	buf      []byte
	decoding bool
	failed   bool
}

func encode(dst []byte, fields func(*coder)) []byte {
	c := coder{buf: dst}
	fields(&c)
	return c.buf
}

func decode(b []byte, fields func(*coder)) (ok bool) {
	c := coder{buf: b, decoding: true}
	fields(&c)
	return !c.failed
}

func (c *coder) fail() { c.buf, c.failed = nil, true }

func integer[T ~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32](c *coder, v *T) {
	if !c.decoding {
		c.buf = binary.AppendVarint(c.buf, int64(*v))
		return
	}
	x, n := binary.Varint(c.buf)
	if len(c.buf) > 0 && n <= 0 || int64(T(x)) != x {
		c.fail()
		return
	}
	*v, c.buf = T(x), c.buf[n:]
}

func (c *coder) float(v *float64) {
	bits := int64(math.Float64bits(*v))
	if integer(c, &bits); c.decoding {
		*v = math.Float64frombits(uint64(bits))
	}
}

// flags codes booleans as one field, to which more can be appended.
func (c *coder) flags(flags ...*bool) {
	bits := 0
	for i, f := range flags {
		if *f {
			bits |= 1 << i
		}
	}
	if integer(c, &bits); c.decoding {
		for i, f := range flags {
			*f = bits>>i&1 != 0
		}
	}
}

// count codes the length of something whose elements take a byte or more each.
func (c *coder) count(n int) int {
	if integer(c, &n); c.decoding && (n < 0 || n > len(c.buf)) {
		c.fail()
		return 0
	}
	return n
}

func text[T ~string](c *coder, v *T) {
	if n := c.count(len(*v)); c.decoding {
		*v, c.buf = T(c.buf[:n]), c.buf[n:]
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// textInPlace is text without the copy: a decoded string points into the input,
// and the caller must replace it before the input can change.
func textInPlace(c *coder, v *string) {
	if !c.decoding {
		text(c, v)
		return
	}
	n := c.count(0)
	*v, c.buf = unsafe.String(unsafe.SliceData(c.buf), n), c.buf[n:]
}

func (c *coder) record(fields func(*coder)) {
	if !c.decoding {
		start := len(c.buf)
		fields(c)
		var length [binary.MaxVarintLen64]byte
		c.buf = slices.Insert(c.buf, start, binary.AppendVarint(length[:0], int64(len(c.buf)-start))...)
		return
	}
	n := c.count(0)
	rest := c.buf[n:]
	c.buf = c.buf[:n]
	if fields(c); !c.failed {
		c.buf = rest
	}
}

// list codes a slice. A decoder refuses one with more than limit elements.
func list[T any](c *coder, v *[]T, limit int, element func(*coder, *T)) {
	n := c.count(len(*v))
	if c.decoding {
		if *v = nil; n > limit {
			c.fail()
		} else if n > 0 {
			*v = make([]T, n)
		}
	}
	for i := range *v {
		element(c, &(*v)[i])
	}
}

// records codes a slice whose elements are records.
func records[T any](c *coder, v *[]T, limit int, fields func(*coder, *T)) {
	list(c, v, limit, func(c *coder, e *T) {
		c.record(func(c *coder) { fields(c, e) })
	})
}
