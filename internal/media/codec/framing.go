package codec

import (
	"bytes"
	"iter"
	"strings"
)

// A Framing says how a container that keeps frames apart, such as MP4, holds a
// codec, and so how a frame becomes a Sample's data. The size of that follows
// from the size of the frame, which is what lets a file be indexed unread.
type Framing struct {
	Codec ID
	// LengthSize is how many bytes state the length of each NAL unit. It is
	// zero if they have start codes instead.
	LengthSize int
	// Config is what the container holds once and MPEG-TS must repeat. For video
	// it is the headers of a key frame, for AAC an adtsConfig unless the frames
	// are ADTS already, and for Opus the descriptor that declares the track.
	Config string
	// Stripped is what every frame begins with, and the container leaves out.
	Stripped string
}

const (
	longStartCode = "\x00" + startCode
	// maxDelimiter allows for padding, and keeps slack within what a PES header takes.
	maxDelimiter = 16
)

// Grows reports whether frames gain bytes that only an Inspector can count.
func (f *Framing) Grows() bool { return f.LengthSize > 0 && f.LengthSize < len(longStartCode) }

// Size returns how many bytes Append makes of a frame of n, with its slack and
// without its growth.
func (f *Framing) Size(n int, entry Entry) int {
	n += len(f.Stripped)
	switch f.Codec {
	case H264:
		n += len(longStartCode) + len(h264AnyDelimiter)
	case HEVC:
		n += len(longStartCode) + len(hevcAnyDelimiter)
	case Opus:
		return n + 3 + n/0xFF
	case AAC:
		if f.Config != "" {
			return n + adtsHeader + len(adtsConfig(f.Config).layout())
		}
	}
	if entry != NoEntry {
		n += len(f.Config)
	}
	return n
}

// MaxSize returns the most that Size may be.
func (f *Framing) MaxSize() int {
	switch {
	case f.Codec.Kind() == Video:
		return MaxSample
	case f.Codec == AAC:
		return maxADTSFrame
	default:
		return maxAudioSample
	}
}

// Append appends a frame as a Sample holds it. Size must allow for a delimiter
// that the frame may turn out to have, so slack is how much less was appended.
func (f *Framing) Append(dst, frame []byte, entry Entry) (out []byte, slack int) {
	frame = f.restore(frame)
	switch {
	case f.LengthSize > 0:
		return f.appendUnits(dst, frame, entry)
	case f.Codec == H264:
		return f.appendByteStream(dst, frame, entry)
	case f.Codec == Opus:
		dst = appendOpusHeader(dst, len(frame))
	case f.Codec == AAC && f.Config != "":
		dst = adtsConfig(f.Config).appendHeader(dst, len(frame))
	case entry != NoEntry:
		dst = append(dst, f.Config...)
	}
	return append(dst, frame...), 0
}

func (f *Framing) restore(frame []byte) []byte {
	if f.Stripped == "" {
		return frame
	}
	return append([]byte(f.Stripped), frame...)
}

// appendUnits rewrites the lengths of ISO/IEC 14496-15 as start codes.
func (f *Framing) appendUnits(dst, frame []byte, entry Entry) (out []byte, slack int) {
	var syntax videoSyntax = (*h264Syntax)(nil)
	first := h264AnyDelimiter
	if f.Codec == HEVC {
		syntax, first = (*hevcSyntax)(nil), hevcAnyDelimiter
	}
	opening := len(dst) + len(longStartCode)
	dst = appendNAL(dst, first)
	if entry != NoEntry {
		dst = append(dst, f.Config...)
	}

	left, delimited, sliced := len(frame), false, false
	for u := range f.units(frame) {
		left -= f.LengthSize + len(u)
		switch r := syntax.role(u); {
		case len(u) == 0:
			dst = append(dst, 0, 0, 0, 0) // padding, in either form
			continue
		case r == delimiter && !delimited && !sliced && len(u) <= maxDelimiter:
			delimited, slack = true, len(longStartCode)+len(u)
			continue
		case r == firstSlice && !sliced:
			if sliced = true; f.Codec == HEVC {
				dst[opening+1] = u[1] // a delimiter has its picture's temporal ID
			}
		}
		dst = appendNAL(dst, u)
	}
	return dst, slack + left
}

// appendByteStream appends a frame of H.264 that has start codes already.
func (f *Framing) appendByteStream(dst, frame []byte, entry Entry) (out []byte, slack int) {
	dst = appendNAL(dst, h264AnyDelimiter)
	if entry != NoEntry {
		dst = append(dst, f.Config...)
	}
	for _, code := range []string{longStartCode, startCode} {
		if unit, ok := bytes.CutPrefix(frame, []byte(code)); ok && h264Type(unit) == h264Delimiter {
			slack = len(code) + len(h264AnyDelimiter)
		}
	}
	return append(dst, frame[slack:]...), slack
}

// units yields a frame's NAL units. One that overruns the frame ends with it.
func (f *Framing) units(frame []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := frame; len(rest) >= f.LengthSize; {
			var size uint64
			for _, b := range rest[:f.LengthSize] {
				size = size<<8 | uint64(b)
			}
			rest = rest[f.LengthSize:]
			size = min(size, uint64(len(rest)))
			if !yield(rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// Valid reports whether the methods of a Framing from storage are safe to call.
func (f *Framing) Valid() bool {
	switch f.Codec {
	case H264:
		return f.LengthSize >= 0 && f.LengthSize <= len(longStartCode)
	case HEVC:
		return f.LengthSize >= 1 && f.LengthSize <= len(longStartCode)
	case AAC:
		return f.LengthSize == 0 && (f.Config == "" || len(f.Config) >= adtsConfigSize)
	default:
		return f.LengthSize == 0
	}
}

func withLongStartCodes(units string) string {
	return strings.ReplaceAll(units, startCode, longStartCode)
}
