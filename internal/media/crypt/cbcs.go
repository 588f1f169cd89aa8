package crypt

import (
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
	"math"
)

// The pattern of CBCS in video: one block is encrypted, and then nine are not. Audio has
// no pattern, so all its blocks are (ISO/IEC 23001-7, 10.4).
const (
	VideoCryptBlocks = 1
	VideoSkipBlocks  = 9
)

// A Subsample is some clear bytes of a sample, and then some that the pattern applies to.
type Subsample struct {
	Clear     uint16
	Protected uint32
}

// AppendSubsamples appends at least one subsample, and all that make up a picture whose NAL
// units have lengths of four bytes. headerSize says how much of each unit stays clear.
func AppendSubsamples(dst []Subsample, picture []byte, headerSize func(unit []byte) int) []Subsample {
	const lengthSize = 4
	first, listed := len(dst), 0
	add := func(start, end int) {
		for ; start-listed > math.MaxUint16; listed += math.MaxUint16 {
			dst = append(dst, Subsample{Clear: math.MaxUint16})
		}
		dst, listed = append(dst, Subsample{uint16(start - listed), uint32(end - start)}), end
	}
	for at := 0; at+lengthSize <= len(picture); {
		start := at + lengthSize
		at = start + int(min(binary.BigEndian.Uint32(picture[at:]), uint32(len(picture)-start)))
		// Less than a block would stay clear anyway.
		if start += headerSize(picture[start:at]); at-start >= BlockSize {
			add(start, at)
		}
	}
	if listed < len(picture) || len(dst) == first {
		add(len(picture), len(picture))
	}
	return dst
}

// A SampleCipher encrypts samples in place, with CBCS.
type SampleCipher struct {
	block cipher.Block
	iv    []byte
}

// SampleCipher returns the key's.
func (k *Key) SampleCipher() SampleCipher { return SampleCipher{k.cipher(), k.IV[:]} }

// EncryptAudio encrypts all the whole blocks of a frame.
func (c SampleCipher) EncryptAudio(frame []byte) { c.encrypt(frame, BlockSize) }

// EncryptVideo encrypts a picture, given the subsamples that make it up.
func (c SampleCipher) EncryptVideo(picture []byte, subsamples []Subsample) {
	for _, s := range subsamples {
		picture = picture[s.Clear:]
		c.encrypt(picture[:s.Protected], (VideoCryptBlocks+VideoSkipBlocks)*BlockSize)
		picture = picture[s.Protected:]
	}
}

// encrypt chains one block in every stride bytes, starting from the IV.
func (c SampleCipher) encrypt(b []byte, stride int) {
	previous := c.iv
	for at := 0; at+BlockSize <= len(b); at += stride {
		block := b[at : at+BlockSize]
		subtle.XORBytes(block, block, previous)
		c.block.Encrypt(block, block)
		previous = block
	}
}
