package ladder

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"time"

	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

const (
	// MaxDubs is the most audio files that a title may have.
	MaxDubs = 32
	// A dub may differ from its video in length by 1/dubShare of that, as one without the
	// credits does, or by dubSlack if that is more.
	dubShare = 5
	dubSlack = 3 * time.Second
)

// fits reports whether an audio file is about as long as a video.
func (r Rung) fits(video time.Duration) bool {
	return (r.Duration - video).Abs() <= max(video/dubShare, dubSlack)
}

// A Dub is a file of audio alone that goes with a video.
type Dub struct {
	Key           string
	sidecar.Label // as far as its name says
}

// An Omission says why a file is no part of a title.
type Omission struct{ Key, Reason string }

// A candidate is an audio file that is being considered as a dub.
type candidate struct {
	Rung
	name   audioName
	listed bool // in the title file
}

// Dubs returns those of some files that go with a title's videos, the preferred one first,
// and why the other files of audio do not. Files with a picture are ignored.
func Dubs(videos, files []Rung, stated titlefile.File) (dubs []Dub, omitted []Omission) {
	if len(videos) == 0 || videos[0].Height == 0 {
		return nil, nil
	}
	var candidates, chosen []candidate
	for _, f := range files {
		if f.Fault == "" && f.Height == 0 {
			candidates = append(candidates, candidate{f, readAudioName(f.Key, keysOf(videos)), stated.Audio.Has(f.Key)})
		}
	}
	slices.SortFunc(candidates, preference)
	for _, c := range candidates {
		if reason := c.objection(videos, chosen); reason != "" {
			omitted = append(omitted, Omission{c.Key, reason})
		} else {
			chosen, dubs = append(chosen, c), append(dubs, Dub{c.Key, c.name.Label})
		}
	}
	return dubs, omitted
}

// preference puts first what is most likely the title's own sound. English comes before
// other languages so that, as a rule, a new dub does not become the default.
func preference(a, b candidate) int {
	ranks := func(c candidate) []bool {
		return []bool{
			c.name.Default, !c.name.Description && !c.name.Commentary, c.name.original,
			len(c.name.unknown) == 0 || c.listed, !c.name.isDistinct(), sidecar.SameLanguage(c.language(), "en"),
		}
	}
	order := slices.CompareFunc(ranks(a), ranks(b), func(x, y bool) int {
		switch {
		case x == y:
			return 0
		case x:
			return -1
		}
		return 1
	})
	return cmp.Or(order, cmp.Compare(unlabelled(a.Key), unlabelled(b.Key)), cmp.Compare(b.Bandwidth, a.Bandwidth), cmp.Compare(a.Key, b.Key))
}

func (c candidate) language() string { return cmp.Or(c.name.Language, c.Language) }

// objection returns why the file does not join the videos and the dubs chosen so far, or "".
func (c candidate) objection(videos []Rung, chosen []candidate) string {
	if c.listed {
		return ""
	}
	length := videos[0].Duration
	silent := !slices.ContainsFunc(videos, func(v Rung) bool { return v.AudioCodec != "" })
	distinct := c.name.isDistinct() || c.AudioTracks > 1 ||
		c.Language != "" && !slices.ContainsFunc(videos, func(v Rung) bool { return v.Language == c.Language })
	// Words that mean nothing here may name another work, so the rest must then be sure.
	foreign := len(c.name.unknown) > 0 && (!c.name.dotted || !c.name.isDistinct())
	better := slices.IndexFunc(chosen, func(other candidate) bool {
		return unlabelled(other.Key) == unlabelled(c.Key) && quality.MatchString(words(c.Key)) &&
			other.language() == c.language() && other.AudioCodec == c.AudioCodec
	})
	switch {
	case !c.fits(length):
		return fmt.Sprintf("it lasts %.1f s and the video %.1f s; if it is a dub, list it in title.yaml", c.Duration.Seconds(), length.Seconds())
	case foreign && ((c.Duration-length).Abs() > lengthSlack || !c.name.isDistinct() && (!silent || len(chosen) > 0)):
		return "its name is not that of this title's audio; if it is a dub, name it as in audio_es.m4a or list it in title.yaml"
	case !silent && !distinct:
		return "it has no video, and nothing says that it is other than the video's own sound; " +
			"if it is a dub, put its language in its name or list it in title.yaml"
	case better >= 0:
		return fmt.Sprintf("it is %q at another bitrate; to offer both, list it in title.yaml", path.Base(chosen[better].Key))
	}
	return ""
}
