package admin

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/playback"
	"origin/internal/stream"
)

// maxMarks bounds the viewers in a timeline. A larger audience is sampled evenly.
const maxMarks = 200

// timeline is where one stream's parts and viewers are. Times are in seconds.
type timeline struct {
	Key      string  `json:"key"` // the title's, or in a ladder the rendition's
	Stream   int     `json:"stream"`
	Name     string  `json:"name"`
	Duration float64 `json:"duration"`
	Bytes    int64   `json:"bytes"`
	Disk     []span  `json:"disk"`
	RAM      []span  `json:"ram"`
	Windows  []group `json:"windows"`
	Audience int     `json:"audience"`
	Viewers  []mark  `json:"viewers"`
}

type span struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
}

type group struct {
	span
	Viewers int `json:"viewers"`
}

type mark struct {
	Position float64 `json:"position"`
	Sent     float64 `json:"sent"`
	Role     string  `json:"role"`
}

// timelinesOf returns an offer's streams and their timelines. A file has one stream as
// CMAF, which holds all its tracks.
func (o *Options) timelinesOf(offer *playback.Offer) (streams []stream.Stream, timelines []timeline) {
	timelines = []timeline{}
	for _, track := range offer.WithRole(manifest.Main, manifest.AlternateAudio) {
		s, err := offer.Stream(track)
		if err != nil || slices.ContainsFunc(streams, func(other stream.Stream) bool { return other.ID() == s.ID() }) {
			continue
		}
		t := timelineOf(offer.Titles[track.Source], track.File)
		t.cover(o.Reader.Coverage(&s))
		streams, timelines = append(streams, s), append(timelines, t)
	}
	return streams, timelines
}

func timelineOf(title *catalog.Title, f manifest.File) timeline {
	x := title.Index
	if f.CMAF == 0 {
		s := &x.Streams[f.N]
		return timeline{Key: title.Original(), Stream: int(f.N), Name: nameOf(s), Duration: seconds(s.Duration), Bytes: s.Size}
	}
	last := x.Movie.Chunks[len(x.Movie.Chunks)-1]
	name := nameOf(&x.Streams[0])
	if title.InStore() {
		name += ", derived"
	}
	return timeline{Key: title.Original(), Name: name, Duration: seconds(x.Duration()), Bytes: last.Offset + last.Size}
}

func (t *timeline) cover(from stream.Coverage) {
	t.Disk, t.RAM, t.Windows = spansOf(from.Disk), spansOf(from.RAM), []group{}
	var marks []mark
	for _, party := range from.SharingGroups {
		window := group{span: span{From: t.Duration}, Viewers: len(party)}
		for i, seat := range party {
			m := mark{Position: seconds(seat.Position), Sent: seconds(seat.Sent), Role: roleOf(i, len(party))}
			window.From, window.To = min(window.From, m.Position), max(window.To, m.Sent)
			marks = append(marks, m)
		}
		if len(party) > 1 {
			t.Windows = append(t.Windows, window)
		}
	}
	t.Audience, t.Viewers = len(marks), make([]mark, min(len(marks), maxMarks))
	for i := range t.Viewers {
		t.Viewers[i] = marks[i*len(marks)/len(t.Viewers)]
	}
}

func roleOf(place, party int) string {
	switch {
	case party == 1:
		return "alone"
	case place == 0:
		return "leader"
	}
	return "follower"
}

func nameOf(s *media.Stream) string {
	if video := s.Track(codec.Video); video != nil {
		return fmt.Sprintf("Video %d×%d", video.Width, video.Height)
	}
	if audio := s.Track(codec.Audio); audio != nil {
		return "Audio, " + cmp.Or(audio.Language, "no language")
	}
	return "Data"
}

func spansOf(from []stream.Interval) []span {
	spans := make([]span, len(from))
	for i, in := range from {
		spans[i] = span{From: seconds(in.From), To: seconds(in.To)}
	}
	return spans
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
