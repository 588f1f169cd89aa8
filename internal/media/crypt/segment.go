package crypt

import (
	"bytes"
	"crypto/cipher"
	"io"
	"slices"
	"sync"
)

// Padding returns how many bytes AES128 adds to a segment: from 1 to BlockSize.
func Padding(size int64) int { return BlockSize - int(size%BlockSize) }

func pkcs7(size int64) []byte { return bytes.Repeat([]byte{byte(Padding(size))}, Padding(size)) }

// EncryptSegment returns a whole segment as AES128 has it.
func (k *Key) EncryptSegment(segment []byte) []byte {
	b := slices.Concat(segment, pkcs7(int64(len(segment))))
	cipher.NewCBCEncrypter(k.cipher(), k.IV[:]).CryptBlocks(b, b)
	return b
}

// A Run is a segment, or as much of one as is encrypted at a time.
type Run struct {
	Size int64
	// Filler is nil if the run ends its segment. Otherwise it follows the run, and brings it
	// to a whole number of blocks. Players must ignore it, whatever its last block holds.
	//
	// The IV is sent in place of that block's ciphertext. The segment's next run can then
	// start from the IV too, with no need for this one's ciphertext.
	Filler []byte
}

// Growth returns how many bytes encryption adds to the run.
func (r Run) Growth() int {
	if r.Filler == nil {
		return Padding(r.Size)
	}
	return len(r.Filler)
}

type segmentBuffer = [64 << 10]byte

var segmentBuffers = sync.Pool{New: func() any { return new(segmentBuffer) }}

// A SegmentWriter encrypts runs with AES128, as they are written to it end to end. It
// passes on the last of each run as soon as it has it, so it needs no flush.
type SegmentWriter struct {
	out   io.Writer
	key   *Key
	block cipher.Block
	runs  []Run

	cbc     cipher.BlockMode
	written int64 // of the first run
	buffer  *segmentBuffer
	held    int // bytes of the buffer, which are not yet encrypted
}

// NewSegmentWriter returns a SegmentWriter, which the caller must release. No run may be empty.
func NewSegmentWriter(out io.Writer, k *Key, runs []Run) *SegmentWriter {
	w := &SegmentWriter{out: out, key: k, block: k.cipher(), runs: runs}
	w.buffer, _ = segmentBuffers.Get().(*segmentBuffer)
	w.cbc = cipher.NewCBCEncrypter(w.block, k.IV[:])
	return w
}

// Release gives up the writer's memory.
func (w *SegmentWriter) Release() { segmentBuffers.Put(w.buffer) }

// Write returns io.ErrShortWrite for bytes beyond the last run.
func (w *SegmentWriter) Write(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		if len(w.runs) == 0 {
			return n, io.ErrShortWrite
		}
		run := w.runs[0]
		taken := copy(w.buffer[w.held:], p[n:][:min(int64(len(p)-n), run.Size-w.written)])
		n, w.held, w.written = n+taken, w.held+taken, w.written+int64(taken)
		switch {
		case w.written == run.Size:
			err = w.endRun(run)
		case w.held == len(w.buffer):
			w.cbc.CryptBlocks(w.buffer[:], w.buffer[:])
			w.held = 0
			_, err = w.out.Write(w.buffer[:])
		}
	}
	return n, err
}

func (w *SegmentWriter) endRun(run Run) error {
	b := w.buffer[:w.held]
	if run.Filler == nil {
		b = append(b, pkcs7(run.Size)...)
	} else {
		b = append(b, run.Filler...)
	}
	if w.cbc.CryptBlocks(b, b); run.Filler != nil {
		copy(b[len(b)-BlockSize:], w.key.IV[:])
	}
	w.cbc, w.runs, w.written, w.held = cipher.NewCBCEncrypter(w.block, w.key.IV[:]), w.runs[1:], 0, 0
	_, err := w.out.Write(b)
	return err
}
