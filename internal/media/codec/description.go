package codec

import (
	"bytes"
	"iter"
	"strings"
)

// A SampleDescription says how a container with sample tables, such as MP4, holds
// a codec's frames.
type SampleDescription struct {
	Codec ID
	// LengthSize is how many bytes state the length of each NAL unit. It is
	// zero if they have start codes instead.
	LengthSize int
	// Config is what a byte stream needs of what the container holds once for all
	// frames. For video with start codes it is the headers of a key frame, for AAC an
	// adtsConfig unless the frames are ADTS already, and for Opus the descriptor that
	// declares the track.
	Config string
	// Stripped is what every frame begins with, and the container leaves out.
	Stripped string
}

// LongStartCode is the four-byte start code of Annex B, which may precede any NAL unit.
const LongStartCode = "\x00" + startCode

// maxBareAudio is more than the longest FLAC frame takes with no compression.
const maxBareAudio = 4 << 20

// Grows reports whether start codes would be longer than the NAL unit lengths that
// they replace. Only an Inspector can count by how much a frame then grows.
func (d *SampleDescription) Grows() bool {
	return d.LengthSize > 0 && d.LengthSize < len(LongStartCode)
}

// HasByteStream reports whether the frames can be put end to end with in-band headers,
// in a form that a Splitter reads.
func (d *SampleDescription) HasByteStream() bool {
	switch d.Codec {
	case AV1, VP9, FLAC:
		return false
	case AAC:
		return adtsConfig(d.Config) != beyondADTS
	case Opus:
		return d.Config != string([]byte{opusExtensionTag, opusExplicit})
	default:
		return true
	}
}

// MaxSize returns the most bytes that a frame may take with its in-band headers.
func (d *SampleDescription) MaxSize() int {
	switch {
	case d.Codec.Kind() == Video:
		return MaxSample
	case !d.HasByteStream():
		return maxBareAudio
	case d.Codec == AAC:
		return maxADTSFrame
	default:
		return maxAudioSample
	}
}

// AudioHeaderSize returns how much AppendAudioHeader appends.
func (d *SampleDescription) AudioHeaderSize(n int) int {
	switch {
	case d.Codec == Opus:
		return 3 + n/0xFF
	case d.Codec == AAC && d.Config != "":
		return adtsHeader + len(adtsConfig(d.Config).layout())
	default:
		return 0
	}
}

// AppendAudioHeader appends the ADTS or Opus control header that delimits a frame
// of n bytes in a byte stream. Other audio frames delimit themselves.
func (d *SampleDescription) AppendAudioHeader(dst []byte, n int) []byte {
	switch {
	case d.Codec == Opus:
		return appendOpusHeader(dst, n)
	case d.Codec == AAC && d.Config != "":
		return adtsConfig(d.Config).appendHeader(dst, n)
	default:
		return dst
	}
}

// Restore undoes the container's header stripping.
func (d *SampleDescription) Restore(frame []byte) []byte {
	if d.Stripped == "" {
		return frame
	}
	return append([]byte(d.Stripped), frame...)
}

// HasUnitsAfter reports whether a frame of some size has further units than those that begin
// in its start. It is false unless units have lengths.
func (d *SampleDescription) HasUnitsAfter(start []byte, size int) bool {
	at := 0
	for d.LengthSize > 0 && at+d.LengthSize <= len(start) {
		var length uint64
		for _, b := range start[at:][:d.LengthSize] {
			length = length<<8 | uint64(b)
		}
		at += d.LengthSize + int(min(length, uint64(size)))
	}
	return d.LengthSize > 0 && len(start) < size && at < size
}

// Units yields a frame's NAL units. One that overruns the frame ends with it. With
// start codes, the zeros that pad a unit are left out, and so are empty units.
func (d *SampleDescription) Units(frame []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if d.LengthSize == 0 {
			yieldDelimited(frame, yield)
			return
		}
		for rest := frame; len(rest) >= d.LengthSize; {
			var size uint64
			for _, b := range rest[:d.LengthSize] {
				size = size<<8 | uint64(b)
			}
			rest = rest[d.LengthSize:]
			size = min(size, uint64(len(rest)))
			if !yield(rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

func yieldDelimited(b []byte, yield func([]byte) bool) {
	for at := indexStartCode(b); at >= 0; {
		b = b[at+len(startCode):]
		unit := b
		if at = indexStartCode(b); at >= 0 {
			unit = b[:at]
		}
		if unit = bytes.TrimRight(unit, "\x00"); len(unit) > 0 && !yield(unit) {
			return
		}
	}
}

// Valid reports whether the methods of a SampleDescription from storage are safe to call.
func (d *SampleDescription) Valid() bool {
	switch d.Codec {
	case H264:
		return d.LengthSize >= 0 && d.LengthSize <= len(LongStartCode)
	case HEVC:
		return d.LengthSize >= 1 && d.LengthSize <= len(LongStartCode)
	case AAC:
		return d.LengthSize == 0 && (d.Config == "" || len(d.Config) >= adtsConfigSize)
	default:
		return d.LengthSize == 0
	}
}

func withLongStartCodes(units string) string {
	return strings.ReplaceAll(units, startCode, LongStartCode)
}
