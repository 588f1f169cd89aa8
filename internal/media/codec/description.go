package codec

import (
	"bytes"
	"iter"
	"strings"
)

// A SampleDescription says how a container that keeps frames apart, such as MP4, holds a
// codec, and so how a frame becomes a Sample's data. The size of that follows
// from the size of the frame, which is what lets a file be indexed unread.
type SampleDescription struct {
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
func (d *SampleDescription) Grows() bool {
	return d.LengthSize > 0 && d.LengthSize < len(longStartCode)
}

// Size returns how many bytes Append makes of a frame of n, with its slack and
// without its growth.
func (d *SampleDescription) Size(n int, sync Sync) int {
	n += len(d.Stripped)
	switch d.Codec {
	case H264:
		n += len(longStartCode) + len(h264AnyDelimiter)
	case HEVC:
		n += len(longStartCode) + len(hevcAnyDelimiter)
	case Opus:
		return n + 3 + n/0xFF
	case AAC:
		if d.Config != "" {
			return n + adtsHeader + len(adtsConfig(d.Config).layout())
		}
	}
	if sync != NonSync {
		n += len(d.Config)
	}
	return n
}

// MaxSize returns the most that Size may be.
func (d *SampleDescription) MaxSize() int {
	switch {
	case d.Codec.Kind() == Video:
		return MaxSample
	case d.Codec == AAC:
		return maxADTSFrame
	default:
		return maxAudioSample
	}
}

// Append appends a frame as a Sample holds it. Size must allow for a delimiter
// that the frame may turn out to have, so slack is how much less was appended.
func (d *SampleDescription) Append(dst, frame []byte, sync Sync) (out []byte, slack int) {
	frame = d.restore(frame)
	switch {
	case d.LengthSize > 0:
		return d.appendUnits(dst, frame, sync)
	case d.Codec == H264:
		return d.appendByteStream(dst, frame, sync)
	case d.Codec == Opus:
		dst = appendOpusHeader(dst, len(frame))
	case d.Codec == AAC && d.Config != "":
		dst = adtsConfig(d.Config).appendHeader(dst, len(frame))
	case sync != NonSync:
		dst = append(dst, d.Config...)
	}
	return append(dst, frame...), 0
}

func (d *SampleDescription) restore(frame []byte) []byte {
	if d.Stripped == "" {
		return frame
	}
	return append([]byte(d.Stripped), frame...)
}

// appendUnits rewrites the lengths of ISO/IEC 14496-15 as start codes.
func (d *SampleDescription) appendUnits(dst, frame []byte, sync Sync) (out []byte, slack int) {
	var syntax videoSyntax = (*h264Syntax)(nil)
	first := h264AnyDelimiter
	if d.Codec == HEVC {
		syntax, first = (*hevcSyntax)(nil), hevcAnyDelimiter
	}
	opening := len(dst) + len(longStartCode)
	dst = appendNAL(dst, first)
	if sync != NonSync {
		dst = append(dst, d.Config...)
	}

	left, delimited, sliced := len(frame), false, false
	for u := range d.units(frame) {
		left -= d.LengthSize + len(u)
		switch r := syntax.role(u); {
		case len(u) == 0:
			dst = append(dst, 0, 0, 0, 0) // padding, in either form
			continue
		case r == delimiter && !delimited && !sliced && len(u) <= maxDelimiter:
			delimited, slack = true, len(longStartCode)+len(u)
			continue
		case r == firstSlice && !sliced:
			if sliced = true; d.Codec == HEVC {
				dst[opening+1] = u[1] // a delimiter has its picture's temporal ID
			}
		}
		dst = appendNAL(dst, u)
	}
	return dst, slack + left
}

// appendByteStream appends a frame of H.264 that has start codes already.
func (d *SampleDescription) appendByteStream(dst, frame []byte, sync Sync) (out []byte, slack int) {
	dst = appendNAL(dst, h264AnyDelimiter)
	if sync != NonSync {
		dst = append(dst, d.Config...)
	}
	for _, code := range []string{longStartCode, startCode} {
		if unit, ok := bytes.CutPrefix(frame, []byte(code)); ok && h264Type(unit) == h264Delimiter {
			slack = len(code) + len(h264AnyDelimiter)
		}
	}
	return append(dst, frame[slack:]...), slack
}

// units yields a frame's NAL units. One that overruns the frame ends with it.
func (d *SampleDescription) units(frame []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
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

// Valid reports whether the methods of a SampleDescription from storage are safe to call.
func (d *SampleDescription) Valid() bool {
	switch d.Codec {
	case H264:
		return d.LengthSize >= 0 && d.LengthSize <= len(longStartCode)
	case HEVC:
		return d.LengthSize >= 1 && d.LengthSize <= len(longStartCode)
	case AAC:
		return d.LengthSize == 0 && (d.Config == "" || len(d.Config) >= adtsConfigSize)
	default:
		return d.LengthSize == 0
	}
}

func withLongStartCodes(units string) string {
	return strings.ReplaceAll(units, startCode, longStartCode)
}
