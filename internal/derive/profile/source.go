package profile

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// A Source is a file that has been probed. It does not change, and holds nothing open.
type Source struct {
	tool    *ffmpeg.Tool
	limits  ffmpeg.Limits
	src     media.Source
	index   *media.Index // nil if none of the source is served
	probe   *ffmpeg.Probe
	probing []string // the input options that gave it

	video        *ffmpeg.Stream // or nil
	audio, texts []*ffmpeg.Stream
}

// Open probes a source. x is its index, with or without its sound, or nil if it was refused.
// The limits hold for each run of ffmpeg. The errors are those of Make.
func Open(ctx context.Context, tool *ffmpeg.Tool, src media.Source, x *media.Index, limits ffmpeg.Limits) (*Source, error) {
	s := &Source{tool: tool, limits: limits, src: src, index: x}
	if err := s.describe(ctx); err != nil {
		return nil, err
	}
	if err := s.completeIndex(); err != nil {
		return nil, err
	}
	s.chooseStreams()
	if s.video == nil && len(s.audio) == 0 {
		return nil, failure("ffmpeg finds no video or audio that it can decode")
	}
	return s, nil
}

// describe probes the source. ffmpeg looks at its first 5 s, so it looks further if a track
// has not begun by then.
func (s *Source) describe(ctx context.Context) (err error) {
	isUnknown := func(t ffmpeg.Stream) bool {
		return t.Type == "audio" && t.SampleRate == 0 || t.Type == "video" && t.Width == 0
	}
	if s.probe, err = s.tool.Probe(ctx, s.src, s.limits); err == nil && slices.ContainsFunc(s.probe.Streams, isUnknown) {
		s.probing = []string{"-analyzeduration", "120M", "-probesize", "200M"}
		s.probe, err = s.tool.Probe(ctx, s.src, s.limits, s.probing...)
	}
	return err
}

// completeIndex indexes a source again if it was refused only for its audio, as its picture
// is then served, or if its index is too old to have a timeline.
func (s *Source) completeIndex() error {
	isServable := func(v ffmpeg.Stream) bool {
		return slices.Contains([]string{"h264", "hevc", "vp9", "av1", "mpeg2video"}, v.Codec)
	}
	// Indexing MP4 reads little, and is the only way to learn that it is encrypted.
	worthATry := s.index == nil && (s.isFormat("mov") || s.isFormat("matroska") && slices.ContainsFunc(s.probe.Streams, isServable))
	if !worthATry && (s.index == nil || packager.IsCurrent(s.index)) {
		return nil
	}
	x, err := index(packager.BuildSilent, s.src)
	switch refusal, refused := errors.AsType[*media.UnplayableError](err); {
	case refused && refusal.IsForEncryption():
		return failure("%s", refusal.Reason) // ffmpeg would copy the ciphertext without complaint
	case err != nil && !refused:
		return &ffmpeg.SourceError{Err: err}
	}
	s.index = cmp.Or(x, s.index)
	return nil
}

// index takes a panic in a parser for a refusal, as the catalogue does. The file that the
// catalogue refused for one comes here next, and again after each restart.
func index(build func(media.Source, media.Budget) (*media.Index, error), src media.Source) (_ *media.Index, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = media.Unplayable("the indexer crashed on this file (%v); please report it", fault)
		}
	}()
	return build(src, packager.Unlimited{})
}

// textCodecs are the subtitles that are not pictures.
var textCodecs = []string{"subrip", "ass", "ssa", "webvtt", "mov_text", "text"}

// chooseStreams takes the video that the origin would, and the audio and text that go with it.
func (s *Source) chooseStreams() {
	var served *media.Track
	if s.index != nil {
		served = s.index.Streams[0].Track(codec.Video)
	}
	rank := func(v *ffmpeg.Stream) int {
		switch {
		case v.Frames == 1:
			return 0
		case served != nil && (v.Width != served.Width || v.Height != served.Height):
			return 1
		}
		return 2 + v.Disposition["default"]
	}
	for i := range s.probe.Streams {
		v := &s.probe.Streams[i]
		isVideo := v.Type == "video" && v.Width > 0 && v.Height > 0 && !v.Is("attached_pic") && !v.Is("timed_thumbnails")
		if isVideo && (s.index == nil || served != nil) && (s.video == nil || rank(v) > rank(s.video)) {
			s.video = v
		}
	}
	for i := range s.probe.Streams {
		switch t := &s.probe.Streams[i]; {
		case !s.sharesProgram(t):
		case t.Type == "audio" && t.Codec != "" && t.SampleRate > 0 && t.Channels > 0 && len(s.audio) < media.MaxTracks-1:
			s.audio = append(s.audio, t)
		case t.Type == "subtitle" && slices.Contains(textCodecs, t.Codec) && len(s.texts) < media.MaxTracks:
			s.texts = append(s.texts, t)
		}
	}
}

// sharesProgram reports whether a stream is in the video's program, or there is no such thing.
func (s *Source) sharesProgram(t *ffmpeg.Stream) bool {
	for _, p := range s.probe.Programs {
		has := func(t *ffmpeg.Stream) bool {
			return slices.ContainsFunc(p.Streams, func(each ffmpeg.Stream) bool { return each.Index == t.Index })
		}
		if s.video != nil && has(s.video) {
			return has(t)
		}
	}
	return true
}

// isFormat reports whether ffmpeg reads the source with one of some demuxers.
func (s *Source) isFormat(names ...string) bool {
	first, _, _ := strings.Cut(s.probe.Format.Name, ",")
	return slices.Contains(names, first)
}

// duration returns how long the source plays. Without an index that is what its header says,
// which may be wrong or zero.
func (s *Source) duration() time.Duration {
	if s.index != nil {
		return s.index.Duration()
	}
	return s.probe.Format.Duration.Duration
}

// frameRate returns the video's mean frame rate, or zero.
func (s *Source) frameRate() float64 {
	const implausible = 500 // this is the container's clock
	for _, rate := range []ffmpeg.Number{s.video.FrameRate, s.video.BaseRate} {
		if rate > 0 && rate < implausible {
			return float64(rate)
		}
	}
	return 0
}
