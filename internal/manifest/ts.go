package manifest

import (
	"cmp"
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/sidecar"
)

// A Source is one version of an indexed object.
type Source struct {
	Version string
	Index   *media.Index
}

// A SubtitleFile is one version of a sidecar.
type SubtitleFile struct {
	ID int64
	sidecar.Label
}

// TS returns a ladder of one or more sources as MPEG-TS renditions, with a Main
// track for each. They all share the audio of the first source that has the most
// audio tracks, and likewise for embedded subtitles, which follow the files.
func TS(ladder []Source, files []SubtitleFile) *Presentation {
	p := new(Presentation)
	add := func(s Source, f File) *Track {
		t := f.Track(s.Index)
		t.Version = s.Version
		p.Tracks = append(p.Tracks, t)
		return &p.Tracks[len(p.Tracks)-1]
	}
	for _, s := range ladder {
		add(s, File{})
		for i := range s.Index.Streams {
			p.TargetDuration = max(p.TargetDuration, s.Index.Streams[i].TargetDuration())
		}
	}
	dubbed := slices.MaxFunc(ladder, func(a, b Source) int { return cmp.Compare(len(a.Index.Streams), len(b.Index.Streams)) })
	for i := range dubbed.Index.Streams {
		if audio := dubbed.Index.Streams[i].Track(codec.Audio); audio != nil {
			t := add(dubbed, File{N: int64(i)})
			if t.Language = audio.Language; t.Role == Main {
				t.Role = MuxedAudio
			}
		}
	}
	for _, f := range files {
		add(ladder[0], File{Kind: Sidecar, N: f.ID}).Label = f.Label
	}
	subtitled := slices.MaxFunc(ladder, func(a, b Source) int { return cmp.Compare(len(a.Index.Texts), len(b.Index.Texts)) })
	for i, text := range subtitled.Index.Texts {
		add(subtitled, File{Kind: Text, N: int64(i)}).Label = sidecar.Label{Language: text.Language, Name: text.Name, Forced: text.Forced}
	}
	return p
}

// Track returns the track that a file belongs to, without its version and label.
func (f File) Track(x *media.Index) Track {
	t := Track{Role: Subtitles, File: File{Kind: f.Kind, N: f.N}, SegmentTable: f.table(x)}
	if !f.IsSubtitles() {
		t.Role, t.Video, t.Audio = Main, x.Streams[f.N].Track(codec.Video), x.Streams[f.N].Track(codec.Audio)
		if f.N > 0 {
			t.Role = AlternateAudio
		}
	}
	return t
}

// In reports whether an index has what a file is made from. It does not check a
// sidecar's id. Track and Span require that it be true.
func (f File) In(x *media.Index) bool {
	if f.Kind == Text && f.N >= int64(len(x.Texts)) || !f.IsSubtitles() && f.N >= int64(len(x.Streams)) {
		return false
	}
	switch blocks := f.table(x).Blocks; {
	case f.Playlist:
		return f.Clip == Clip{} || f.Clip.Start < f.Clip.End
	case f.End == 0:
		return !f.IsSubtitles()
	case f.First >= f.End || f.End > len(blocks):
		return false
	default:
		return f.Kind != IFrames || f.End == f.First+1 && blocks[f.First].KeySize > 0
	}
}

// Span returns the part of its track that a media file is.
func (f File) Span(x *media.Index) media.Span {
	s := f.table(x)
	if f.End == 0 {
		return media.Span{End: len(s.Blocks), Size: s.Size, Duration: s.Duration}
	}
	span := s.span(f.First, f.End)
	if f.Kind == IFrames {
		span.Size = s.Blocks[f.First].KeySize
	}
	return span
}

// table returns the segments of a file's stream. Subtitles use the main stream's.
func (f File) table(x *media.Index) SegmentTable {
	s := &x.Streams[0]
	if !f.IsSubtitles() {
		s = &x.Streams[f.N]
	}
	return SegmentTable{Blocks: s.Blocks, Segments: s.Segments, Size: s.Size, Duration: s.Duration}
}
