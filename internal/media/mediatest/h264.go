package mediatest

import (
	"math/bits"

	"origin/internal/media/mpegts"
)

const (
	startCode     = "\x00\x00\x00\x01"
	delimiter     = startCode + "\x09\xF0"
	pps           = startCode + "\x68\xCE\x38\x80"
	recoveryPoint = startCode + "\x06\x06\x01\xC4\x80"
	captions      = startCode + "\x06\x04\x0E\xB5\x00\x31GA94\x03\x41\xFF\xFC\x94\x2C\xFF\x80"
)

// frame returns the next frame. Key frames are three times the size of others.
func (g *generator) frame(at int64) Unit {
	n := g.frames % g.gopFrames
	key, size := n == 0, g.frameBytes*g.gopFrames/(g.gopFrames+2)
	if key {
		size *= 3
	}
	fields := 1
	if g.Fields {
		fields = 2
	}

	b := make([]byte, 0, 128+size*5/4)
	for field := range fields {
		entry := key && field == 0
		if !g.NoDelimiters {
			b = append(b, delimiter...)
		}
		if entry && (g.frames == 0 || !g.SetsOnce) {
			b = append(g.appendSPS(b), pps...)
		}
		if entry && g.RecoveryPoints {
			b = append(b, recoveryPoint...)
		}
		if g.Captions {
			b = append(b, captions...)
		}
		b = g.appendNoise(g.appendSliceHeader(b, n, field), size/fields)
	}
	g.frames++
	return Unit{PID: VideoPID, StreamID: mpegts.VideoStream, PTS: at, DTS: at, Key: key, Data: b}
}

// appendSPS appends a Main profile set for 640x352 (H.264, 7.3.2.1.1).
func (g *generator) appendSPS(b []byte) []byte {
	w := bitWriter{buf: append(b, startCode+"\x67\x4D\x40\x1E"...)}
	w.golomb(0, 0, 2, 1) // its ID, 4-bit frame numbers, no reordering, one reference
	w.bits(0, 1)
	if g.Fields {
		w.golomb(640/16-1, 352/32-1)
		w.bits(0b00, 2)
	} else {
		w.golomb(640/16-1, 352/16-1)
		w.bits(1, 1)
	}
	w.bits(0b1001, 4) // direct inference, no cropping, no VUI, the stop bit
	return w.buf
}

// appendSliceHeader appends 7.3.3 as far as a packager reads it.
func (g *generator) appendSliceHeader(b []byte, frame, field int) []byte {
	const nonIDR, idr, pSlice, iSlice = 0x41, 0x65, 5, 7
	header, kind := byte(nonIDR), uint(pSlice)
	if frame == 0 {
		kind = iSlice
		if field == 0 && !g.RecoveryPoints {
			header = idr
		}
	}
	w := bitWriter{buf: append(append(b, startCode...), header)}
	w.golomb(0, kind, 0)
	w.bits(uint(frame), 4)
	if g.Fields {
		w.bits(uint(0b10|field), 2)
	}
	w.bits(1, 1)
	return w.buf
}

type bitWriter struct {
	buf  []byte
	free int // bits of the last byte
}

func (w *bitWriter) bits(v uint, n int) {
	for n--; n >= 0; n-- {
		if w.free == 0 {
			w.buf, w.free = append(w.buf, 0), 8
		}
		w.free--
		w.buf[len(w.buf)-1] |= byte(v>>n&1) << w.free
	}
}

func (w *bitWriter) golomb(values ...uint) {
	for _, v := range values {
		w.bits(v+1, 2*bits.Len(v+1)-1)
	}
}
