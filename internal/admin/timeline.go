package admin

import (
	"cmp"
	"fmt"
	"time"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/media/codec"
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

func timelineOf(title *catalog.Title, n int, from stream.Coverage) timeline {
	s := &title.Index.Streams[n]
	t := timeline{
		Key: title.Key, Stream: n, Name: nameOf(s), Duration: seconds(s.Duration), Bytes: s.Size,
		Disk: spansOf(from.Disk), RAM: spansOf(from.RAM), Windows: []group{},
	}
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
	return t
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
