package manifest

import (
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// In reports whether an index has what a file is made from. It does not check a
// sidecar's id. The other methods that take an index require that it be true.
func (f File) In(x *media.Index) bool {
	switch {
	case f.Kind == Text && f.N >= int64(len(x.Texts)), f.Clip != Clip{} && f.Clip.Start >= f.Clip.End, f.Kind == IFrames && f.wholeSegments():
		return false
	case f.CMAF > 0:
		return f.inCMAF(x)
	default:
		return f.inTS(x)
	}
}

func (f File) namesBlocksOf(blocks Blocks) bool {
	return f.First < f.End && f.End <= blocks.Len() && (f.Kind != IFrames || f.End == f.First+1 && blocks.Block(f.First).KeySize > 0)
}

// Track returns the track that a file belongs to, without its source and label.
func (f File) Track(x *media.Index) Track {
	if f.CMAF > 0 {
		return f.cmafTrack(x)
	}
	return f.tsTrack(x)
}

// Pieces returns the content of a file of video or audio. Extents are of the output of its Spec.
func (f File) Pieces(x *media.Index) []packager.Piece {
	if f.CMAF == 0 {
		span := f.tsSpan(x)
		return []packager.Piece{{Extent: media.Extent{Start: span.Offset, End: span.Offset + span.Size}}}
	}
	t := f.fragments(x)
	if f.Segment > 0 {
		f.First, f.End, _ = t.Segment(f.Segment - 1)
	}
	switch {
	case f.Period > 0:
		return []packager.Piece{{Bytes: t.Init(f.Period - 1)}}
	case f.Kind == IFrames:
		return t.KeyFrame(f.First)
	case f.Kind == Packed:
		return t.Packed(f.First, f.End)
	default:
		return t.Pieces(f.First, f.End)
	}
}

// MediaType returns that of a file of video or audio.
func (f File) MediaType(x *media.Index) string {
	switch {
	case f.CMAF == 0:
		return "video/mp2t"
	case f.Kind == Packed:
		return "audio/mpeg"
	case x.Movie.Tracks[f.N].Periods[0].Codec.Kind() == codec.Audio:
		return "audio/mp4"
	default:
		return "video/mp4"
	}
}

// A CueWindow says how a file of subtitles is made from cues.
type CueWindow struct {
	// Lead is what the cues' clock reads at time zero of the file.
	Lead time.Duration
	// It has the cues that show between Start and End, which are times of the file.
	Start, End time.Duration

	// Mapped says that the file states which timestamp of the media, at 90 kHz, is one of
	// its own times. That time is the last discontinuity's: hls.js misplaces the cues
	// after one if it is given the start of the title.
	Mapped    bool
	Timestamp int64
	Local     time.Duration
	// Next, unless it is zero, is the next discontinuity. Cues are cut at both, since hls.js
	// shows one twice if it comes with two mappings.
	Next time.Duration
}

// CueWindow returns that of a file of subtitles.
func (f File) CueWindow(x *media.Index) (w CueWindow) {
	if f.Kind == Sidecar {
		w.Lead = x.Lead
	}
	first := x.FirstPTS
	if f.CMAF > 0 {
		w.Lead, first = w.Lead-x.Movie.FirstKey.Duration(), 0
	}
	if f.End == 0 {
		clip := f.Clip.Within(max(x.Duration(), x.Streams[0].Duration))
		return CueWindow{Lead: w.Lead + clip.Start, End: clip.End - clip.Start - 2*time.Millisecond} // a clip's ends are rounded outwards
	}

	t := f.Track(x)
	span := t.span(f.First, f.End)
	for _, s := range t.Segments {
		switch at := s.Start.Truncate(time.Millisecond); {
		case !s.Discontinuity:
		case s.First <= f.First:
			w.Local = at
		case w.Next == 0:
			w.Next = at
		}
	}
	w.Start, w.End = span.Start, span.Start+span.Duration
	w.Mapped, w.Timestamp = true, (codec.Time(first)*codec.Tick + codec.TimeOf(w.Local)).Ticks()
	return w
}
