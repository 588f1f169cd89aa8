package cmaf

import (
	"encoding/binary"
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
)

const lengthSize = 4 // of each NAL unit

// Sizes tells package movie how large this muxer's output is.
type Sizes struct{}

// Sample implements movie.Sizes. For a source with sample tables it needs no data.
func (Sizes) Sample(t *media.Track, s *media.Sample) (size, sets int) {
	if len(t.Descriptions) == 0 {
		return streamSampleSize(t.Codec, s)
	}
	d := &t.Descriptions[s.Frame.Description]
	switch size = len(d.Stripped) + s.Frame.Size + s.Frame.Growth; {
	case t.Kind() == codec.Audio && s.Config != nil:
		return size - s.Config.FrameHeader, 0
	case s.Sync == codec.NonSync:
		return size, 0
	case t.Codec == codec.MPEG2Video:
		return size + len(d.Config), 0
	case hasNALUnits(t.Codec):
		return size, len(d.Config)
	default:
		return size, 0
	}
}

// Events implements movie.Sizes.
func (Sizes) Events(samples []*media.Sample) int {
	var b boxes
	b.events(samples, 0, func(*media.Sample) codec.Time { return 0 })
	return len(b)
}

// Header implements movie.Sizes.
func (Sizes) Header(kind codec.Kind, n int) int { return headerSize(kind, n) }

func hasNALUnits(id codec.ID) bool { return id == codec.H264 || id == codec.HEVC }

// streamSampleSize is Sizes.Sample for a sample of MPEG-TS.
func streamSampleSize(id codec.ID, s *media.Sample) (size, sets int) {
	if hasNALUnits(id) {
		delimiter, sets := codec.LeadingUnits(id, s.Data, s.Sync, nil)
		return len(s.Data) - delimiter - sets, sets
	}
	for frame := range codec.Payloads(id, s.Data) {
		size += len(frame)
	}
	return size, 0
}

// Filter is the media.BitstreamFilter for MP4. It gives NAL units lengths of four bytes,
// which most have already.
func Filter(f *media.Frame, d *codec.SampleDescription, data []byte) (*media.Sample, error) {
	size := len(d.Stripped) + f.Size + f.Growth
	if size < 0 || size > 2*d.MaxSize() {
		return nil, media.ErrDamagedIndex
	}
	s := f.Sample(size)
	switch {
	case d.Codec == codec.MPEG2Video && f.Sync != codec.NonSync:
		s.Release()
		s = f.Sample(size + len(d.Config))
		s.Data = append(append(append(s.Data, d.Config...), d.Stripped...), data...)
		return s, nil
	case !hasNALUnits(d.Codec) || d.LengthSize == lengthSize:
		s.Data = append(append(s.Data, d.Stripped...), data...)
		return s, nil
	}
	for unit := range d.Units(d.Restore(data)) {
		if len(s.Data)+lengthSize+len(unit) > size {
			return nil, media.ErrMismatch
		}
		s.Data = append(binary.BigEndian.AppendUint32(s.Data, uint32(len(unit))), unit...)
	}
	s.Data = append(s.Data, make([]byte, size-len(s.Data))...) // what was too short for a length
	return s, nil
}

// payload returns a sample as MP4 holds it. It may change the sample's data.
func payload(t *media.Track, c *codec.Config, s *media.Sample, inBand bool) []byte {
	tables, nal := len(t.Descriptions) > 0, hasNALUnits(t.Codec)
	switch {
	case tables && nal && inBand && s.Sync != codec.NonSync:
		return withParameterSets(t.Codec, s.Data, t.Descriptions[s.Frame.Description].Config)
	case tables:
		return s.Data[min(c.FrameHeader, len(s.Data)):]
	case nal:
		return fromByteStream(t.Codec, s, inBand)
	}
	out := s.Data[:0]
	for frame := range codec.Payloads(t.Codec, s.Data) {
		if len(out) == 0 {
			out = frame
		} else {
			out = append(out, frame...)
		}
	}
	return out
}

// fromByteStream drops the delimiter of a picture in Annex B, and its parameter sets
// unless they are to stay in band. It moves only the few units that come among those.
func fromByteStream(id codec.ID, s *media.Sample, inBand bool) []byte {
	var kept []byte
	sync := s.Sync
	if inBand {
		sync = codec.NonSync // whose sets stay
	}
	delimiter, sets := codec.LeadingUnits(id, s.Data, sync, func(unit []byte) { kept = append(kept, unit...) })
	data := s.Data[delimiter+sets:]
	copy(data, kept)
	last := len(data)
	if s.LastSlice > 0 {
		last -= lengthSize + s.LastSlice
		binary.BigEndian.PutUint32(data[last:], uint32(s.LastSlice))
	}
	codec.ReplaceStartCodes(data[:last])
	return data
}

// withParameterSets inserts sets, given in Annex B, after a picture's delimiter if it has one.
func withParameterSets(id codec.ID, frame []byte, sets string) []byte {
	at := 0
	if len(frame) > lengthSize {
		if delimiter, _ := codec.ClassifyNAL(id, frame[lengthSize:]); delimiter {
			at = int(min(lengthSize+int64(binary.BigEndian.Uint32(frame)), int64(len(frame))))
		}
	}
	out := slices.Concat(frame[:at], []byte(sets), frame[at:])
	codec.ReplaceStartCodes(out[at : at+len(sets)])
	return out
}
