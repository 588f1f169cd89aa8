package cmaf

import (
	"math"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// A video fragment lists the subsamples of each picture, about one for each slice. The index
// does not know how many each has, so the fragment has a room for them that the index decides,
// and a free box takes up the rest. Audio lists nothing, and keeps its size. Section numbers in
// this file refer to ISO/IEC 23001-7.
const (
	saizSize, saioSize, sencSize, freeSize = 17, 20, 16, 8 // without their entries
	countSize, subsampleSize               = 2, 6

	// maxSized is how many subsamples the one byte that saiz has for a picture allows.
	maxSized = (math.MaxUint8 - countSize) / subsampleSize
	// packetSlice is below the size of slices that an encoder cuts to fit network packets.
	packetSlice = 1000
)

// usualSlices returns how many slices there is room for in each picture, however few indexing
// saw. Encoders that give each thread a slice make them at least 64 lines high.
func usualSlices(c *codec.Config) int { return min(max(c.Height/60, 8), maxSized-1) }

// subsamples returns how many to make room for in some pictures of a track, which come to size bytes.
func subsamples(t *media.Track, pictures, size, leastSlices int) int {
	counted := min(pictures*min(max(t.Slices, 0), math.MaxUint16), size/crypt.BlockSize) // a smaller slice needs none
	// Units that follow a picture's last slice take one more.
	return pictures + max(pictures*leastSlices, counted, pictures+size/packetSlice)
}

// KeyFrameRoom returns the room in a fragment of just the key frame that a fragment starts with.
// That one ends its free box with those bytes, ready made, since they cannot be made from the index.
func KeyFrameRoom(t *media.Track, f *media.Fragment) int {
	return saizSize + saioSize + sencSize + freeSize + 1 + countSize + subsamples(t, 1, int(f.KeySize), maxSized-1)*subsampleSize
}

// ProtectionRoom returns how many bytes cbcs adds to the header of a track's fragment.
func ProtectionRoom(t *media.Track, c *codec.Config, f *media.Fragment) int32 {
	if c.Codec.Kind() != codec.Video || f.Size == 0 {
		return 0
	}
	pictures := int(max(f.DataOffset-boxesSize, 0) / videoEntry) // or fewer, after event messages
	listed := subsamples(t, pictures, int(f.Size-f.DataOffset), usualSlices(c))
	return int32(2*KeyFrameRoom(t, f) + pictures*(1+countSize) + listed*subsampleSize)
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
//
// saiz and saio only say where the entries of senc lie. They are left out if saiz cannot state
// the size of one, and players then read senc by itself.
func (b *boxes) protection(pictures []sample, room int, tail []byte) (fits bool) {
	const useSubsamples = 2
	start, most := len(*b), 0
	for _, p := range pictures {
		most = max(most, len(p.subsamples))
	}
	if most <= maxSized {
		b.full("saiz", 0, 0, func() {
			*b = append(*b, 0)
			b.u32(uint32(len(pictures)))
			for _, p := range pictures {
				*b = append(*b, byte(countSize+len(p.subsamples)*subsampleSize))
			}
		})
		entries := headerSize(codec.Video, len(pictures)) - MdatHeaderSize + len(*b) - start + saioSize + sencSize
		b.full("saio", 0, 0, func() { b.u32(1, uint32(entries)) })
	}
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
	return most <= math.MaxUint16 && spare >= 0
}

// encryptPictures encrypts a fragment's pictures in place, and returns what fills its room.
// Each fragment starts from its period's parameter sets, so that its bytes do not depend on
// what was read before it. keyFrameRoom is zero if it does not start with a key frame.
func encryptPictures(pictures []sample, c *codec.Config, key *crypt.Key, room, keyFrameRoom int) ([]byte, error) {
	parser, cipher := codec.NewSliceParser(c), key.SampleCipher()
	all := make([]crypt.Subsample, 0, len(pictures))
	for i := range pictures {
		p, first := &pictures[i], len(all)
		all = crypt.AppendSubsamples(all, p.data, parser.HeaderSize)
		p.subsamples = all[first:]
		cipher.EncryptVideo(p.data, p.subsamples)
	}
	var keyFrame, b boxes
	if keyFrameRoom > 0 && !keyFrame.protection(pictures[:1], keyFrameRoom, nil) || !b.protection(pictures, room, keyFrame) {
		return nil, media.Unplayable(
			"its pictures here have about %d slices each, far more than at its start, and cbcs has no room to list them; "+
				"copy it to Matroska, in which all are counted, with: ffmpeg -i INPUT -map 0 -c copy OUTPUT.mkv", len(all)/len(pictures))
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
