package cmaf

import (
	"math"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// A video fragment lists the subsamples of each picture, about one for each slice. The index
// does not know how many there are, so the fragment has a fixed room for them, and a free
// box takes up the rest. Audio lists nothing, and keeps its size. Section numbers in this
// file refer to ISO/IEC 23001-7.
const (
	saizSize, saioSize, sencSize, freeSize = 17, 20, 16, 8 // without their entries
	countSize, subsampleSize               = 2, 6

	// maxSubsamples is what the one byte that saiz has for a picture allows.
	maxSubsamples = (math.MaxUint8 - countSize) / subsampleSize

	// KeyFrameRoom is the room in a fragment of just a key frame. Each video fragment ends its
	// free box with those bytes, ready made, since they cannot be made from the index.
	KeyFrameRoom = saizSize + saioSize + sencSize + freeSize + 1 + countSize + maxSubsamples*subsampleSize
)

// averageSlices returns how many slices a fragment has room for in each picture. Encoders
// that give each thread a slice make them at least 64 lines high.
func averageSlices(c *codec.Config) int { return min(max(c.Height/60, 8), maxSubsamples-1) }

// ProtectionRoom returns how many bytes cbcs adds to the header of a fragment.
func ProtectionRoom(c *codec.Config, f *media.Fragment) int32 {
	if c.Codec.Kind() != codec.Video || f.Size == 0 {
		return 0
	}
	pictures := max(f.DataOffset-boxesSize, 0) / videoEntry // or fewer, after event messages
	// Units that follow the last slice take one more subsample.
	return 2*KeyFrameRoom + pictures*int32(1+countSize+(averageSlices(c)+1)*subsampleSize)
}

// protectionScheme appends a sinf box, with a constant IV (8.2).
func (b *boxes) protectionScheme(format string, kind codec.Kind, key *crypt.Key) {
	const version, protected = 1 << 16, 1
	var pattern byte
	if kind == codec.Video {
		pattern = crypt.VideoCryptBlocks<<4 | crypt.VideoSkipBlocks
	}
	b.box("sinf", func() {
		b.whole("frma", format)
		b.full("schm", 0, 0, func() {
			b.text("cbcs")
			b.u32(version)
		})
		b.box("schi", func() {
			b.full("tenc", 1, 0, func() {
				*b = append(append(*b, 0, pattern, protected, 0), key.ID[:]...)
				*b = append(append(*b, crypt.BlockSize), key.IV[:]...)
			})
		})
	})
}

// protection appends the saiz, saio and senc boxes (7.1, 7.2) that follow a trun box, and a
// free box with a tail. They come to room bytes, unless they do not fit.
func (b *boxes) protection(pictures []sample, room int, tail []byte) (fits bool) {
	const useSubsamples = 2
	start, fits := len(*b), true
	b.full("saiz", 0, 0, func() {
		*b = append(*b, 0)
		b.u32(uint32(len(pictures)))
		for _, p := range pictures {
			*b, fits = append(*b, byte(countSize+len(p.subsamples)*subsampleSize)), fits && len(p.subsamples) <= maxSubsamples
		}
	})
	entries := headerSize(codec.Video, len(pictures)) - MdatHeaderSize + len(*b) - start + saioSize + sencSize
	b.full("saio", 0, 0, func() { b.u32(1, uint32(entries)) })
	b.full("senc", 0, useSubsamples, func() {
		b.u32(uint32(len(pictures)))
		for _, p := range pictures {
			b.u16(uint16(len(p.subsamples)))
			for _, s := range p.subsamples {
				b.u16(s.Clear)
				b.u32(s.Protected)
			}
		}
	})
	spare := room - (len(*b) - start) - freeSize - len(tail)
	b.box("free", func() {
		b.zeros(max(spare, 0))
		*b = append(*b, tail...)
	})
	return fits && spare >= 0
}

// encryptPictures encrypts a fragment's pictures in place, and returns what fills its room.
// Each fragment starts from its period's parameter sets, so that its bytes do not depend on
// what was read before it.
func encryptPictures(pictures []sample, c *codec.Config, key *crypt.Key, room int) ([]byte, error) {
	parser, cipher := codec.NewSliceParser(c), key.SampleCipher()
	all := make([]crypt.Subsample, 0, len(pictures))
	for i := range pictures {
		p, first := &pictures[i], len(all)
		all = crypt.AppendSubsamples(all, p.data, parser.HeaderSize)
		p.subsamples = all[first:]
		cipher.EncryptVideo(p.data, p.subsamples)
	}
	var keyFrame, b boxes
	if !keyFrame.protection(pictures[:1], KeyFrameRoom, nil) || !b.protection(pictures, room, keyFrame) {
		return nil, media.Unplayable(
			"its pictures have about %d slices each, and cbcs has room for %d, and for %d in any one; encode it with fewer, or set encryption.scheme to aes-128",
			len(all)/len(pictures), averageSlices(c), maxSubsamples-1)
	}
	return b, nil
}

// encryptSound replaces each frame with an encrypted copy, as silent ones share their data.
func encryptSound(frames []sample, key *crypt.Key) {
	size := 0
	for i := range frames {
		size += frames[i].size
	}
	all, cipher := make([]byte, 0, size), key.SampleCipher()
	for i := range frames {
		all = append(all, frames[i].data...)
		frames[i].data = all[len(all)-frames[i].size:]
		cipher.EncryptAudio(frames[i].data)
	}
}
