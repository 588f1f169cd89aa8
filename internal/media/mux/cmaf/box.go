package cmaf

import "encoding/binary"

// A boxes appends boxes (4.2), whose fields are big-endian.
type boxes []byte

// box appends a box around what content appends.
func (b *boxes) box(name string, content func()) {
	start := len(*b)
	b.u32(0)
	b.text(name)
	content()
	binary.BigEndian.PutUint32((*b)[start:], uint32(len(*b)-start))
}

// full appends a box that has a version and flags.
func (b *boxes) full(name string, version, flags uint32, content func()) {
	b.box(name, func() {
		b.u32(version<<24 | flags)
		content()
	})
}

// whole appends a box whose content is at hand.
func (b *boxes) whole(name, content string) { b.box(name, func() { b.text(content) }) }

func (b *boxes) text(s string) { *b = append(*b, s...) }

func (b *boxes) zeros(n int) { *b = append(*b, make([]byte, n)...) }

func (b *boxes) u16(values ...uint16) {
	for _, v := range values {
		*b = binary.BigEndian.AppendUint16(*b, v)
	}
}

func (b *boxes) u32(values ...uint32) {
	for _, v := range values {
		*b = binary.BigEndian.AppendUint32(*b, v)
	}
}

func (b *boxes) u64(v uint64) { *b = binary.BigEndian.AppendUint64(*b, v) }

// Filler returns a free box that brings size bytes to a multiple of align, and whose
// last align bytes are all content.
func Filler(size int64, align int) []byte {
	const header = 8
	var b boxes
	b.box("free", func() { b.zeros(2*align - 1 - int((size+header-1)%int64(align))) })
	return b
}
