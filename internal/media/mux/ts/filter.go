package ts

import (
	"bytes"
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// maxDelimiter allows for padding, and keeps slack within what a PES header takes.
const maxDelimiter = 16

// Filter is the media.BitstreamFilter for MPEG-TS. It converts H.264 and HEVC to
// Annex B with access unit delimiters, repeats the parameter sets at each sync
// sample, and puts AAC in ADTS and Opus behind its control header.
func Filter(f *media.Frame, d *codec.SampleDescription, data []byte) (*media.Sample, error) {
	size := SampleSize(f, d)
	if grown := growth(f, d); grown < 0 || size < grown || size > d.MaxSize() {
		return nil, media.ErrDamagedIndex
	}
	s := f.Sample(size)
	var slack int
	if s.Data, slack = appendFrame(s.Data, d, data, f.Sync); len(s.Data)+slack != size {
		return nil, media.ErrMismatch
	}
	s.Size = size
	return s, nil
}

// Carries reports whether MPEG-TS can hold a track that has these descriptions.
func Carries(descriptions []codec.SampleDescription) bool {
	return !slices.ContainsFunc(descriptions, func(d codec.SampleDescription) bool { return !d.HasByteStream() })
}

// Fits reports whether a frame is within its codec's limit once it is filtered.
func Fits(f media.Frame, d *codec.SampleDescription) bool { return SampleSize(&f, d) <= d.MaxSize() }

// SampleSize returns the Size of the sample that Filter makes of a frame. It needs
// only the sample table, which is what lets an MP4 file be indexed unread.
func SampleSize(f *media.Frame, d *codec.SampleDescription) int {
	n := len(d.Stripped) + f.Size
	switch d.Codec {
	case codec.AAC, codec.Opus:
		return n + f.Growth + d.AudioHeaderSize(n)
	case codec.H264, codec.HEVC:
		n += len(codec.LongStartCode) + len(codec.AnyDelimiter(d.Codec))
	}
	if f.Sync != codec.NonSync {
		n += len(d.Config)
	}
	return n + growth(f, d)
}

// growth is zero for a frame that has start codes, since it keeps those that it has.
func growth(f *media.Frame, d *codec.SampleDescription) int {
	if d.Codec == codec.H264 && d.LengthSize == 0 {
		return 0
	}
	return f.Growth
}

// appendFrame appends a filtered frame. SampleSize cannot know whether the frame has
// a delimiter of its own, which is dropped, so slack is how much less was appended.
func appendFrame(dst []byte, d *codec.SampleDescription, frame []byte, sync codec.Sync) (out []byte, slack int) {
	frame, config := d.Restore(frame), d.Config
	if sync == codec.NonSync {
		config = ""
	}
	switch {
	case d.LengthSize > 0:
		return appendUnits(dst, d, frame, config)
	case d.Codec == codec.H264:
		return appendByteStream(dst, frame, config)
	case d.Codec == codec.AAC, d.Codec == codec.Opus:
		return append(d.AppendAudioHeader(dst, len(frame)), frame...), 0
	default:
		return append(append(dst, config...), frame...), 0
	}
}

// appendUnits rewrites the lengths of ISO/IEC 14496-15 as start codes.
func appendUnits(dst []byte, d *codec.SampleDescription, frame []byte, config string) (out []byte, slack int) {
	opening := len(dst) + len(codec.LongStartCode)
	dst = append(codec.AppendNAL(dst, codec.AnyDelimiter(d.Codec)), config...)

	left, delimited, sliced := len(frame), false, false
	for u := range d.Units(frame) {
		left -= d.LengthSize + len(u)
		switch delimiter, firstSlice := codec.ClassifyNAL(d.Codec, u); {
		case len(u) == 0:
			dst = append(dst, 0, 0, 0, 0) // padding, in either form
			continue
		case delimiter && !delimited && !sliced && len(u) <= maxDelimiter:
			delimited, slack = true, len(codec.LongStartCode)+len(u)
			continue
		case firstSlice && !sliced:
			if sliced = true; d.Codec == codec.HEVC {
				dst[opening+1] = u[1] // a delimiter has its picture's temporal ID
			}
		}
		dst = codec.AppendNAL(dst, u)
	}
	return dst, slack + left
}

// appendByteStream appends a frame of H.264 that has start codes already.
func appendByteStream(dst, frame []byte, config string) (out []byte, slack int) {
	first := codec.AnyDelimiter(codec.H264)
	dst = append(codec.AppendNAL(dst, first), config...)
	for _, code := range []string{codec.LongStartCode, codec.LongStartCode[1:]} {
		unit, ok := bytes.CutPrefix(frame, []byte(code))
		if delimiter, _ := codec.ClassifyNAL(codec.H264, unit); ok && delimiter {
			slack = len(code) + len(first)
		}
	}
	return append(dst, frame[slack:]...), slack
}
