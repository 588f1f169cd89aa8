// Package report sums up an index for an admin.
package report

import (
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// A Report says how a source would be served. Times are in seconds, and rates
// in bits a second.
type Report struct {
	Container string   `json:"container"`
	Size      int64    `json:"size"`
	Duration  float64  `json:"duration"`
	GOPs      *GOPs    `json:"gops,omitempty"` // absent without video
	Streams   []Stream `json:"streams"`
	Texts     []Text   `json:"texts,omitempty"`
	Warnings  []string `json:"warnings"`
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
}

// A Text describes a subtitle track.
type Text struct {
	Language string `json:"language,omitempty"`
	Name     string `json:"name,omitempty"`
	Forced   bool   `json:"forced,omitempty"`
	Cues     int    `json:"cues"`
}

// New sums up x.
func New(x *media.Index) *Report {
	main := &x.Streams[0]
	r := &Report{
		Container: x.Container,
		Size:      x.SourceSize,
		Duration:  main.Duration.Seconds(),
		GOPs:      measureGOPs(main),
		Warnings:  append([]string{}, x.Warnings...),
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
		r.Tracks = append(r.Tracks, Track{
			Kind: t.Kind(), Codec: t.Name, RFC6381: t.RFC6381, Language: t.Language,
			Width: t.Width, Height: t.Height, FrameRate: t.FrameRate, Range: t.Range, Captions: t.Captions,
			SampleRate: t.SampleRate, Channels: t.Channels,
			Frames: t.Samples, Bitrate: int64(8 * float64(t.Bytes) / s.Duration.Seconds()),
		})
	}
	return r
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
