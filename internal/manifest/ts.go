package manifest

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// TS returns the MPEG-TS renditions of an asset, with a Main track for each source that
// has any, or nil if none has. They all share the audio of the first source that has the
// most audio tracks.
func TS(a *Asset) *Presentation {
	p, dubbed := new(Presentation), -1
	for i, s := range a.Ladder {
		streams := s.Index.TSStreams()
		if len(streams) == 0 {
			continue
		}
		if p.add(a, i, File{}); dubbed < 0 || len(streams) > len(a.Ladder[dubbed].Index.TSStreams()) {
			dubbed = i
		}
		for i := range streams {
			p.TargetDuration = max(p.TargetDuration, streams[i].TargetDuration())
		}
	}
	if dubbed < 0 {
		return nil
	}
	for i, s := range a.Ladder[dubbed].Index.TSStreams() {
		if audio := s.Track(codec.Audio); audio != nil {
			t := p.add(a, dubbed, File{N: int64(i)})
			if t.Label = a.audioLabel(dubbed, audio); t.Role == Main {
				t.Role = MuxedAudio
			}
			t.Default = t.Role == MuxedAudio
		}
	}
	p.finish(a, 0)
	return p
}

// tsBlocks are the Blocks of MPEG-TS.
type tsBlocks media.Stream

func (s *tsBlocks) Len() int                { return len(s.Blocks) }
func (s *tsBlocks) Block(i int) media.Block { return s.Blocks[i] }

func (f File) tsTrack(x *media.Index) Track {
	t := Track{Role: Subtitles, File: File{Kind: f.Kind, N: f.N}.Under(f.key), SegmentTable: f.tsTable(x)}
	if !f.IsSubtitles() {
		t.Role, t.Video, t.Audio = Main, x.Streams[f.N].Track(codec.Video), x.Streams[f.N].Track(codec.Audio)
		if f.N > 0 {
			t.Role = AlternateAudio
		}
	}
	return t
}

func (f File) inTS(x *media.Index) bool {
	streams := int64(len(x.TSStreams()))
	if f.IsBesideVideo() || streams == 0 || !f.IsSubtitles() && f.N >= streams {
		return false
	}
	if f.wholeSegments() && !f.Playlist {
		return f.Kind == Stream && packager.NewEncryptedTS(x, int(f.N)).IsSegment(f.First, f.End)
	}
	return f.Playlist || f.End == 0 && !f.IsSubtitles() || f.namesBlocksOf(f.tsTable(x).Blocks)
}

// tsSpan returns the part of its stream that a media file is.
func (f File) tsSpan(x *media.Index) media.Span {
	s := f.tsTable(x)
	if f.End == 0 {
		return media.Span{End: s.Blocks.Len(), Size: s.Size, Duration: s.Duration}
	}
	span := s.span(f.First, f.End)
	if f.Kind == IFrames {
		span.Size = s.Blocks.Block(f.First).KeySize
	}
	return span
}

// tsTable returns the segments of a file's stream. Subtitles use the main stream's.
func (f File) tsTable(x *media.Index) SegmentTable {
	s := &x.Streams[0]
	if !f.IsSubtitles() {
		s = &x.Streams[f.N]
	}
	if f.wholeSegments() {
		t := packager.NewEncryptedTS(x, int(f.N))
		return SegmentTable{Blocks: t, Segments: t.Segments, Size: t.Size, Duration: s.Duration, indivisible: true}
	}
	return SegmentTable{Blocks: (*tsBlocks)(s), Segments: s.Segments, Size: s.Size, Duration: s.Duration}
}
