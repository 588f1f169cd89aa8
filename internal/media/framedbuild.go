package media

import (
	"slices"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// maxLateStart is how far from zero a file's first frame may be for its timeline
// to start at zero. One that starts later was cut from a longer recording.
const maxLateStart = 10 * codec.Second

// A trackCursor is where a pass has got to in one track.
type trackCursor struct {
	sampletable.Reader
	more  bool
	clock codec.Time // its DTS, but never going back
}

// build is a pass. It assigns the frames in order of time, wherever in the file
// they lie, as samples that have a size and no data.
func (p *framedProgram) build(present []bool, meter *costMeter) (*builder, error) {
	tracks, cursors := make([]Track, len(p.tracks)), make([]trackCursor, len(p.tracks))
	for i, t := range p.tracks {
		tracks[i] = newFramedTrack(t, i)
		l := &cursors[i]
		l.Reader = sampletable.NewReader(t.Frames.Encoding())
		l.more = l.Next()
		l.clock = l.DTS
	}
	b := newBuilder(p.file.Container, tracks, present, meter)
	defer b.release()

	for n := int64(0); ; n++ {
		i := earliest(cursors)
		if i < 0 {
			break
		}
		l, t := &cursors[i], p.tracks[i]
		s := newFrameSample(&l.Frame, &t.Descriptions[l.Description], 0)
		s.From, s.Captions = codec.Checkpoint{Origin: n, Stamped: true}, t.Captions
		b.add(i, s, nil)

		last := l.DTS
		l.more = l.Next()
		l.clock += max(l.DTS-last, 0)
	}
	b.segmenter.finish()

	b.index.SourceSize, b.warnings, b.texts = p.file.Size, slices.Clone(p.warnings), p.texts
	return b, nil
}

func earliest(cursors []trackCursor) int {
	first := -1
	for i := range cursors {
		if cursors[i].more && (first < 0 || cursors[i].clock < cursors[first].clock) {
			first = i
		}
	}
	return first
}

func newFramedTrack(t *sampletable.Track, number int) Track {
	track := Track{
		Codec: t.Descriptions[0].Codec, Format: t.Format, Language: languageTag(t.Language),
		number: number, position: t.Number, descriptions: slices.Clone(t.Descriptions),
	}
	if track.Codec == codec.Opus {
		track.opusConfig = t.Descriptions[0].Config
	}
	return track
}

// newFrameSample returns a sample for a frame, with room for n bytes of data.
func newFrameSample(f *sampletable.Frame, description *codec.SampleDescription, n int) *sample {
	s := emptySample(n)
	s.PTS, s.DTS, s.Duration, s.Sync = f.PTS, f.DTS, f.Duration, f.Sync
	s.frame, s.size = *f, description.Size(f.Size, f.Sync)+f.Growth
	return s
}

// listFrames returns the frames of samples as a block's sample references holds them.
func listFrames(samples []*sample) string {
	var list sampletable.List
	for _, s := range samples {
		list.Append(s.frame)
	}
	return string(list.Encoding())
}
