package manifest

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// lengthSlack is how much audio from another object may differ from the video in length
// before it is cut or padded.
const lengthSlack = 250 * time.Millisecond

// soundOf returns the audio tracks of a movie.
func soundOf(m *media.Movie) []media.MovieTrack {
	if m.Tracks[0].Periods[0].Codec.Kind() == codec.Video {
		return m.Tracks[1:]
	}
	return m.Tracks
}

// audioAlike reports whether all rungs offer the same choice of audio.
func audioAlike(a *Asset, rungs []Track) bool {
	first := a.Ladder[rungs[0].Source].Index
	return !slices.ContainsFunc(rungs[1:], func(rung Track) bool {
		x := a.Ladder[rung.Source].Index
		return !slices.EqualFunc(soundOf(first.Movie), soundOf(x.Movie), func(s, t media.MovieTrack) bool {
			return s.Periods[0].Codec == t.Periods[0].Codec &&
				a.audioLabel(rungs[0].Source, first.Track(s.Number)) == a.audioLabel(rung.Source, x.Track(t.Number))
		})
	})
}

// audioSource returns the rung whose audio all share, which every viewer has read. It is one
// of those with the most tracks: the smallest, unless another that is small has better audio.
func audioSource(a *Asset, rungs []Track) int {
	type candidate struct {
		source, tracks int
		audio, size    int64
	}
	var all []candidate
	var largest int64
	for _, rung := range rungs {
		x := a.Ladder[rung.Source].Index
		c := candidate{source: rung.Source, size: x.SourceSize}
		for _, t := range soundOf(x.Movie) {
			_, size := t.Before(len(t.Fragments))
			c.tracks, c.audio = c.tracks+1, c.audio+size
		}
		all, largest = append(all, c), max(largest, c.size)
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Or(b.tracks-a.tracks, cmp.Compare(a.size, b.size)) })
	best := all[0]
	for _, c := range all[1:] {
		if c.tracks == best.tracks && c.size <= largest/4 && c.audio > best.audio+best.audio/8 {
			best = c
		}
	}
	return best.source
}

// addAudio adds the audio tracks of a source, the container's default first.
func (p *Presentation) addAudio(a *Asset, source int, paired bool) {
	x, before := a.source(source).Index, len(p.Tracks)
	for n := range x.Movie.Tracks {
		in := &x.Movie.Tracks[n]
		if in.Periods[0].Codec.Kind() != codec.Audio {
			continue
		}
		f := File{Kind: Audio, N: int64(n), CMAF: p.Tracks[0].File.CMAF}
		if !paired && source != p.Tracks[0].Source && (in.End.Duration()-p.Duration).Abs() > lengthSlack {
			f.Length = min(p.Duration, packager.MaxLength(in)).Truncate(time.Millisecond)
		}
		t := p.add(a, source, f)
		t.Paired = paired
		t.Label = a.audioLabel(source, x.Track(in.Number))
		if n == 0 && source < len(a.Ladder) {
			t.Role = MuxedAudio // where there is no video, each rung is its first track
		}
		if label := t.Label; p.Tracks[0].Video != nil && t.fragments.CanPack() {
			f.Kind = Packed
			t = p.add(a, source, f)
			t.Label, t.Paired = label, paired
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

// chooseDefault marks one track as the default: the one whose label says so, or else
// the first that is no description or commentary. A derived track comes before its original,
// which not every player decodes.
func chooseDefault(audio []*Track) {
	if len(audio) == 0 {
		return
	}
	chosen := slices.MinFunc(audio, func(a, b *Track) int {
		return cmp.Or(trueFirst(a.Default, b.Default), trueFirst(!a.Description && !a.Commentary, !b.Description && !b.Commentary),
			trueFirst(a.Derived, b.Derived))
	})
	for _, t := range audio {
		t.Default = t == chosen
	}
}
