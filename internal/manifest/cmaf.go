package manifest

import (
	"cmp"
	"math"
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// PeriodSlack is how far apart two tracks may start a period and count as doing so together.
const PeriodSlack = 500 * time.Millisecond

// CMAF returns the CMAF renditions of an asset, with a Main track for each rung that has
// any, or nil if none has. All of its indexes must be current.
//
// Reading a rung's audio means reading its video too. So if a manifest can tie audio to a
// rung, as pairing says, each is played with its own. Otherwise all share one's.
func CMAF(a *Asset, pairing bool) *Presentation {
	p, revision := new(Presentation), packager.CMAFSpec(0).Revision
	for i, s := range a.Ladder {
		if s.Index.Movie != nil {
			p.add(a, i, File{CMAF: revision})
		}
	}
	if len(p.Tracks) == 0 {
		return nil
	}
	first := p.Tracks[0].Source
	p.Duration = a.Ladder[first].Index.Duration()

	if rungs := slices.Clone(p.Tracks); pairing && len(rungs) > 1 && rungs[0].Video != nil && audioAlike(a, rungs) {
		for _, rung := range rungs {
			p.addAudio(a, rung.Source, true)
		}
	} else {
		p.addAudio(a, audioSource(a, rungs), false)
	}
	for i, dub := range a.Dubs {
		if dub.Index.Movie != nil {
			p.addAudio(a, len(a.Ladder)+i, false)
		}
	}
	for _, rung := range p.WithRole(Main) {
		chooseDefault(p.AudioOf(rung))
	}
	for i := range p.Tracks {
		p.TargetDuration = max(p.TargetDuration, p.Tracks[i].TargetDuration())
		p.addPeriods(a.source(p.Tracks[i].Source).Index.Movie)
	}
	p.finish(a, revision)
	for i := range p.Tracks {
		p.Tracks[i].File.Breaks = p.breaksOf(a.source(p.Tracks[i].Source).Index.Movie)
	}
	return p
}

// addPeriods adds the periods of a movie that no other has at about the same time.
func (p *Presentation) addPeriods(m *media.Movie) {
	others := p.Periods
	for _, start := range m.Periods {
		if at := start.Duration(); at < p.Duration && !slices.ContainsFunc(others, func(other time.Duration) bool { return (other - at).Abs() <= PeriodSlack }) {
			p.Periods = append(slices.Clip(p.Periods), at)
		}
	}
	slices.Sort(p.Periods)
}

// breaksOf returns the periods that a movie lacks, as File.Breaks has them.
func (p *Presentation) breaksOf(m *media.Movie) string {
	return writeBreaks(slices.DeleteFunc(slices.Clone(p.Periods), func(at time.Duration) bool {
		return slices.ContainsFunc(m.Periods, func(own codec.Time) bool { return (own.Duration() - at).Abs() <= PeriodSlack })
	}))
}

// WithBreaks returns a table with a discontinuity at the segment nearest to each of a
// file's breaks.
func (s SegmentTable) WithBreaks(f File) SegmentTable {
	if f.Breaks == "" {
		return s
	}
	s.Segments = slices.Clone(s.Segments)
	clip := f.Clip.Within(math.MaxInt64)
	for _, at := range readBreaks(f.Breaks) {
		var nearest *media.Span
		for i := 1; i < len(s.Segments) && at > clip.Start+PeriodSlack && at < clip.End-PeriodSlack; i++ {
			if each := &s.Segments[i]; !each.Discontinuity && (nearest == nil || (each.Start-at).Abs() < (nearest.Start-at).Abs()) {
				nearest = each
			}
		}
		if nearest != nil {
			nearest.Discontinuity = true
		}
	}
	return s
}

// fragments returns the track that a CMAF file is of. Subtitles follow the first.
func (f File) fragments(x *media.Index) *packager.CMAFTrack {
	if f.IsSubtitles() {
		return packager.NewCMAFTrack(x, 0, 0)
	}
	return packager.NewEncryptedCMAFTrack(x, int(f.N), f.Length, f.key.Content())
}

func (f File) inCMAF(x *media.Index) bool {
	if x.Movie == nil || f.CMAF != x.Movie.Revision || !f.IsSubtitles() && f.N >= int64(len(x.Movie.Tracks)) {
		return false
	}
	t := f.fragments(x)
	switch video := t.Source().Kind() == codec.Video; {
	case f.Kind == Audio && video, f.Kind == Packed && (!t.CanPack() || f.Period > 0), f.Kind == IFrames && !video, f.Kind == Stream && f.N > 0, f.Length > packager.MaxLength(t.MovieTrack):
		return false
	case f.Playlist, f.End == 0 && f.IsSubtitles():
		return true
	case f.Period > 0:
		return f.Period <= len(t.Periods)
	case f.Segment > 0:
		_, _, ok := t.Segment(f.Segment - 1)
		return ok && f.Kind != IFrames
	default:
		// A name holds no more than a segment, as padding is made in memory.
		return f.namesBlocksOf(t) && t.WithinSegment(f.First, f.End)
	}
}

func (f File) cmafTrack(x *media.Index) Track {
	fragments := f.fragments(x)
	t := Track{Role: Subtitles, File: File{Kind: f.Kind, N: f.N, CMAF: f.CMAF, Length: f.Length}.Under(f.key)}
	t.SegmentTable = SegmentTable{Blocks: fragments}.withSegments(fragments.AllSegments())
	if f.IsSubtitles() {
		return t
	}
	t.indivisible = f.wholeSegments()

	// A track is declared by its most demanding period.
	declared, most := *fragments.Source(), -1
	for period := range fragments.Periods {
		if format, _ := fragments.Format(period); format.Width*format.Height+format.Channels > most {
			most, format.FrameRate = format.Width*format.Height+format.Channels, declared.FrameRate
			declared.Format = format
		}
	}
	t.Role, t.fragments = Main, fragments
	if f.IsBesideVideo() {
		t.Role = AlternateAudio
	}
	if f.Kind == Packed {
		declared.RFC6381 = packager.PackedMP3
	}
	if declared.Kind() == codec.Audio {
		t.Audio = &declared
		return t
	}
	declared.Width = int(math.Round(float64(declared.Width) * declared.PixelAspect))
	declared.Range = cmp.Or(declared.Display.Range, declared.Range)
	if declared.Display.Sideways() {
		declared.Width, declared.Height = declared.Height, declared.Width
	}
	t.Video = &declared
	return t
}
