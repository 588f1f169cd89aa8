// Package report sums up an index for an admin.
package report

import (
	"cmp"
	"html"
	"math"
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/players"
)

// A Report says how a source would be served. Times are in seconds, and rates
// in bits a second.
type Report struct {
	Container string    `json:"container"`
	Size      int64     `json:"size"`
	Duration  float64   `json:"duration"`
	GOPs      *GOPs     `json:"gops,omitempty"` // absent without video
	Streams   []Stream  `json:"streams"`
	Texts     []Text    `json:"texts,omitempty"`
	Chapters  []Chapter `json:"chapters,omitempty"`
	// Periods are when each format begins, if there is more than one.
	Periods []float64 `json:"periods,omitempty"`
	// Silence is how much of it CMAF puts in place of missing audio, in the track with the most.
	Silence float64 `json:"silence,omitempty"`
	// Playback is about master.m3u8.
	Playback players.Assessment `json:"playback"`
	Warnings []string           `json:"warnings"`
}

// A Chapter is a named stretch of the source.
type Chapter struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	Title string  `json:"title"`
}

// GOPs describes the spacing of the key frames that blocks begin with.
type GOPs struct {
	Count       int     `json:"count"`
	Shortest    float64 `json:"shortest"`
	Median      float64 `json:"median"`
	Longest     float64 `json:"longest"`
	LargestSize int64   `json:"largest_size"`
	Open        bool    `json:"open"`
}

// A Stream describes a packaged stream.
type Stream struct {
	// CMAFOnly is set if MPEG-TS cannot carry it. Its sizes are then those of the samples.
	CMAFOnly        bool    `json:"cmaf_only,omitempty"`
	Tracks          []Track `json:"tracks"`
	Size            int64   `json:"size"`
	Blocks          int     `json:"blocks"`
	Segments        int     `json:"segments"`
	Discontinuities int     `json:"discontinuities"`
	TargetDuration  float64 `json:"target_duration"`
	AverageBitrate  int64   `json:"average_bitrate"`
	PeakBitrate     int64   `json:"peak_bitrate"`
}

// A Track describes an elementary stream.
type Track struct {
	Kind       codec.Kind `json:"kind"`
	Codec      string     `json:"codec"`
	RFC6381    string     `json:"rfc6381,omitempty"`
	Language   string     `json:"language,omitempty"`
	Width      int        `json:"width,omitempty"`
	Height     int        `json:"height,omitempty"`
	FrameRate  float64    `json:"frame_rate,omitempty"`
	Range      string     `json:"range,omitempty"`
	Captions   bool       `json:"captions,omitempty"`
	SampleRate int        `json:"sample_rate,omitempty"`
	Channels   int        `json:"channels,omitempty"`
	Frames     int64      `json:"frames"`
	Bitrate    int64      `json:"bitrate"`

	Title   string `json:"title,omitempty"`
	Role    string `json:"role,omitempty"` // "description" or "commentary"
	Default bool   `json:"default,omitempty"`
	// Rotation is in degrees clockwise. A mirrored picture is flipped left to right first.
	Rotation int  `json:"rotation,omitempty"`
	Mirrored bool `json:"mirrored,omitempty"`
	// AspectRatio is the width of the picture as it is shown, over its height.
	AspectRatio  float64 `json:"aspect_ratio,omitempty"`
	DolbyVision  string  `json:"dolby_vision,omitempty"`
	MaxFrameRate float64 `json:"max_frame_rate,omitempty"` // if that is above FrameRate
}

// A Text describes a subtitle track.
type Text struct {
	Language string `json:"language,omitempty"`
	Name     string `json:"name,omitempty"`
	Forced   bool   `json:"forced,omitempty"`
	Cues     int    `json:"cues"`
}

// New sums up x, of which playback is the assessment.
func New(x *media.Index, playback players.Assessment) *Report {
	main := &x.Streams[0]
	r := &Report{
		Container: x.Container,
		Size:      x.SourceSize,
		Duration:  main.Duration.Seconds(),
		GOPs:      measureGOPs(main),
		Playback:  playback,
		Warnings:  append([]string{}, x.Warnings...),
	}
	if playback.Container == players.CMAF {
		r.Duration = x.Duration().Seconds()
	}
	if m := x.Movie; m != nil {
		r.Periods, r.Silence = periodsOf(m), silenceOf(m).Seconds()
	}
	for _, c := range x.Chapters {
		r.Chapters = append(r.Chapters, Chapter{c.Start.Seconds(), c.End.Seconds(), html.UnescapeString(c.Text)})
	}
	for i := range x.Streams {
		r.Streams = append(r.Streams, newStream(&x.Streams[i]))
	}
	for _, t := range x.Texts {
		r.Texts = append(r.Texts, Text{Language: t.Language, Name: t.Name, Forced: t.Forced, Cues: len(t.Cues)})
	}
	return r
}

func newStream(s *media.Stream) Stream {
	r := Stream{
		CMAFOnly:       s.NoTS,
		Size:           s.Size,
		Blocks:         len(s.Blocks),
		Segments:       len(s.Segments),
		TargetDuration: s.TargetDuration().Seconds(),
		AverageBitrate: s.AverageBitrate(),
		PeakBitrate:    s.PeakBitrate(),
	}
	for _, segment := range s.Segments {
		if segment.Discontinuity {
			r.Discontinuities++
		}
	}
	for _, t := range s.Tracks {
		r.Tracks = append(r.Tracks, newTrack(&t, s.Duration))
	}
	return r
}

var roles = map[media.Purpose]string{media.Description: "description", media.Commentary: "commentary"}

func newTrack(t *media.Track, length time.Duration) Track {
	r := Track{
		Kind: t.Kind(), Codec: t.Name, RFC6381: t.RFC6381, Language: t.Language,
		Width: t.Width, Height: t.Height, FrameRate: t.FrameRate, Range: cmp.Or(t.Display.Range, t.Range), Captions: t.Captions,
		SampleRate: t.SampleRate, Channels: t.Channels,
		Frames: t.Samples, Bitrate: int64(8 * float64(t.Bytes) / length.Seconds()),
		Title: t.Title, Role: roles[t.Purpose], Default: t.Default,
		DolbyVision: t.Display.DolbyVision, MaxFrameRate: t.MaxFrameRate,
	}
	r.Rotation, r.Mirrored = orientation(t.Display.Matrix)
	if t.Width > 0 && t.Height > 0 {
		r.AspectRatio = float64(t.Width) * cmp.Or(t.Display.PixelAspect, t.PixelAspect, 1) / float64(t.Height)
		if t.Display.Sideways() {
			r.AspectRatio = 1 / r.AspectRatio
		}
	}
	return r
}

// orientation reads a media.Display's matrix.
func orientation(matrix [4]int32) (degrees int, mirrored bool) {
	a, b, c, d := float64(matrix[0]), float64(matrix[1]), float64(matrix[2]), float64(matrix[3])
	if mirrored = a*d < b*c; mirrored {
		a, b = -a, -b
	}
	return (int(math.Round(math.Atan2(b, a)*180/math.Pi)) + 360) % 360, mirrored
}

func periodsOf(m *media.Movie) (starts []float64) {
	if len(m.Periods) < 2 {
		return nil
	}
	for _, start := range m.Periods {
		starts = append(starts, start.Duration().Seconds())
	}
	return starts
}

func silenceOf(m *media.Movie) (most time.Duration) {
	for _, t := range m.Tracks {
		var sum codec.Time
		for _, run := range t.Runs {
			sum += codec.Time(run.Silence) * t.Periods[m.Parts[run.Part].Period].FrameDuration
		}
		most = max(most, sum.Duration())
	}
	return most
}

func measureGOPs(s *media.Stream) *GOPs {
	var durations []time.Duration
	var size, largest int64
	for _, b := range s.Blocks {
		if b.Pictures == 0 {
			continue
		}
		if b.Key || durations == nil {
			durations, size = append(durations, 0), 0
		}
		durations[len(durations)-1] += b.Duration
		size += b.Size
		largest = max(largest, size)
	}
	video := s.Track(codec.Video)
	if video == nil || durations == nil {
		return nil
	}
	slices.Sort(durations)
	return &GOPs{
		Count:       len(durations),
		Shortest:    durations[0].Seconds(),
		Median:      durations[len(durations)/2].Seconds(),
		Longest:     durations[len(durations)-1].Seconds(),
		LargestSize: largest,
		Open:        video.OpenGOP,
	}
}
