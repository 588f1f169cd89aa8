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

const (
	// lengthSlack is how much audio from another object may differ from the video in
	// length before it is cut or padded.
	lengthSlack = 250 * time.Millisecond
	// PeriodSlack is how far apart two tracks may start a period and count as doing so together.
	PeriodSlack = 500 * time.Millisecond
)

// CMAF returns the CMAF renditions of an asset, with a Main track for each rung that has
// any, or nil if none has. All of its indexes must be current.
func CMAF(a *Asset) *Presentation {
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

	p.addAudio(a, p.audioSource(a))
	for i, dub := range a.Dubs {
		if dub.Index.Movie != nil {
			p.addAudio(a, len(a.Ladder)+i)
		}
	}
	p.chooseDefaultAudio()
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

// audioSource returns the rung whose audio all share. A viewer of another rung has it
// read too, so of those with the most tracks and about the best bitrate it is the smallest.
func (p *Presentation) audioSource(a *Asset) int {
	type candidate struct {
		source, tracks int
		audio, size    int64
	}
	var all []candidate
	for _, t := range p.Tracks {
		x := a.Ladder[t.Source].Index
		c := candidate{source: t.Source, size: x.SourceSize}
		for i := range x.Movie.Tracks {
			if in := &x.Movie.Tracks[i]; in.Periods[0].Codec.Kind() == codec.Audio {
				_, size := in.Before(len(in.Fragments))
				c.tracks, c.audio = c.tracks+1, c.audio+size
			}
		}
		all = append(all, c)
	}
	best := slices.MaxFunc(all, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.tracks, b.tracks), cmp.Compare(a.audio, b.audio))
	})
	all = slices.DeleteFunc(all, func(c candidate) bool { return c.tracks < best.tracks || c.audio < best.audio-best.audio/8 })
	return slices.MinFunc(all, func(a, b candidate) int { return cmp.Compare(a.size, b.size) }).source
}

// addAudio adds the audio tracks of a source, the container's default first.
func (p *Presentation) addAudio(a *Asset, source int) {
	x, before := a.source(source).Index, len(p.Tracks)
	for n := range x.Movie.Tracks {
		in := &x.Movie.Tracks[n]
		if in.Periods[0].Codec.Kind() != codec.Audio {
			continue
		}
		f := File{Kind: Audio, N: int64(n), CMAF: p.Tracks[0].File.CMAF}
		if source != p.Tracks[0].Source && (in.End.Duration()-p.Duration).Abs() > lengthSlack {
			f.Length = min(p.Duration, packager.MaxLength).Truncate(time.Millisecond)
		}
		t := p.add(a, source, f)
		if t.Label = a.audioLabel(source, x.Track(in.Number)); n == 0 && source < len(a.Ladder) {
			t.Role = MuxedAudio // where there is no video, each rung is its first track
		}
		if label := t.Label; p.Tracks[0].Video != nil && t.fragments.CanPack() {
			f.Kind = Packed
			p.add(a, source, f).Label = label
		}
	}
	slices.SortStableFunc(p.Tracks[before:], func(a, b Track) int {
		return cmp.Or(trueFirst(a.Role == MuxedAudio, b.Role == MuxedAudio), trueFirst(a.Audio.Default, b.Audio.Default), a.Audio.Position-b.Audio.Position)
	})
}

// trueFirst orders what is true before what is false.
func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

// chooseDefaultAudio marks one track as the default: the one whose label says so, or else
// the first that is no description or commentary.
func (p *Presentation) chooseDefaultAudio() {
	audio := p.WithRole(MuxedAudio, AlternateAudio)
	if len(audio) == 0 {
		return
	}
	chosen := slices.MinFunc(audio, func(a, b *Track) int {
		return cmp.Or(trueFirst(a.Default, b.Default), trueFirst(!a.Description && !a.Commentary, !b.Description && !b.Commentary))
	})
	for _, t := range audio {
		t.Default = t == chosen
	}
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
	return packager.NewCMAFTrack(x, int(f.N), f.Length)
}

func (f File) inCMAF(x *media.Index) bool {
	if x.Movie == nil || f.CMAF != x.Movie.Revision || !f.IsSubtitles() && f.N >= int64(len(x.Movie.Tracks)) || f.Length > packager.MaxLength {
		return false
	}
	t := f.fragments(x)
	switch video := t.Source().Kind() == codec.Video; {
	case f.Kind == Audio && video, f.Kind == Packed && (!t.CanPack() || f.Period > 0), f.Kind == IFrames && !video, f.Kind == Stream && f.N > 0:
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
	t := Track{Role: Subtitles, File: File{Kind: f.Kind, N: f.N, CMAF: f.CMAF, Length: f.Length}}
	t.SegmentTable = SegmentTable{Blocks: fragments}.withSegments(fragments.AllSegments())
	if f.IsSubtitles() {
		return t
	}

	// A track is declared by its most demanding period.
	declared, most := *fragments.Source(), -1
	for period := range fragments.Periods {
		if format, _ := fragments.Format(period); format.Width*format.Height+format.Channels > most {
			most, format.FrameRate = format.Width*format.Height+format.Channels, declared.FrameRate
			declared.Format = format
		}
	}
	if t.Role, t.fragments = Main, fragments; f.IsBesideVideo() {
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
	if declared.Range = cmp.Or(declared.Display.Range, declared.Range); declared.Display.Sideways() {
		declared.Width, declared.Height = declared.Height, declared.Width
	}
	t.Video = &declared
	return t
}
