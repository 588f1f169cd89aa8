package profile

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/segment"
)

const (
	// slack covers times that were rounded to milliseconds, and is under any frame's duration.
	slack = 2 * time.Millisecond
	// openingPackets is how far into a source its first key frame is looked for.
	openingPackets = 2000
	// maxArgument is a little under what Linux takes.
	maxArgument = 120 << 10
)

// sharesTimeline reports whether the source's picture is served, so that a track must have
// the same times. Otherwise ffmpeg's own will do, as all that plays comes from it.
func (s *Source) sharesTimeline() bool {
	return s.video != nil && s.index != nil && (!s.jumps() || !s.needsStandIn())
}

// jumps reports whether the source is known to have a discontinuity.
func (s *Source) jumps() bool {
	return s.index != nil && slices.ContainsFunc(s.index.Streams[0].Blocks, func(b media.Block) bool { return b.Discontinuity })
}

// firstKey returns the time of the first key frame, which is negative if an edit list hides it.
func (s *Source) firstKey() time.Duration {
	if s.index.Movie == nil {
		return 0
	}
	return s.index.Movie.FirstKey.Duration()
}

// zero returns the time in the container at which the origin's timeline starts.
func (s *Source) zero(ctx context.Context) (time.Duration, error) {
	start := s.probe.Format.Start.Duration
	switch {
	case !s.sharesTimeline():
		return start, nil
	case s.index.HasSampleTables() && start <= segment.MaxLateStart.Duration():
		return s.index.Lead - s.firstKey(), nil
	}
	// The index counts from the first sample that it has, and ffmpeg may know of an earlier
	// one. So this is only an estimate, and the nearest key frame is the one.
	estimate := s.video.Start.Duration
	for _, a := range s.audio {
		if a.Start.Duration >= start {
			estimate = min(estimate, a.Start.Duration)
		}
	}
	estimate += s.index.Lead
	key, off := estimate, segment.MaxLateStart.Duration()
	err := s.tool.Packets(ctx, s.src, s.limits, openingPackets, func(p ffmpeg.Packet) {
		if p.Stream == s.video.Index && p.Key && p.Timed && (p.Time-estimate).Abs() < off {
			key, off = p.Time, (p.Time - estimate).Abs()
		}
	})
	return (key - s.firstKey()).Round(time.Microsecond), err
}

// timelineArgs returns the input options that move zero to the output's start.
func (s *Source) timelineArgs(zero time.Duration) []string {
	switch {
	case !s.sharesTimeline():
		return []string{"-fflags", "+genpts"}
	case s.jumps():
		// ffmpeg closes the jumps only if it may count from its own start.
		return []string{"-dts_delta_threshold", "1", "-itsoffset", seconds(s.probe.Format.Start.Duration - zero)}
	case s.isFormat("mov"):
		// Like the origin, ffmpeg then plays through cuts and keeps the frames that an edit hides.
		return []string{"-copyts", "-itsoffset", seconds(-zero), "-advanced_editlist", "0"}
	case s.isFormat("mpegts") && zero == s.probe.Format.Start.Duration:
		// ffmpeg 5 would take this offset for its own, and count from the tracks in use instead.
		zero -= time.Microsecond
	}
	return []string{"-copyts", "-itsoffset", seconds(-zero)}
}

// keyFrames returns the value of -force_key_frames.
func (s *Source) keyFrames(p Profile) string {
	if !s.sharesTimeline() {
		if p.Kind == Rung && s.canCopyVideo() {
			return "source"
		}
		return "expr:isnan(prev_forced_t)+gte(t,prev_forced_t+1.99)"
	}
	// These are the source's key frames as the segmenter sees them, which is not always as
	// a decoder does.
	var times []string
	for _, b := range s.index.Streams[0].Blocks {
		if b.Key && b.Pictures > 0 {
			times = append(times, strconv.FormatFloat((s.firstKey()+b.Start-slack).Seconds(), 'f', 3, 64))
		}
	}
	if list := strings.Join(times, ","); len(list) <= maxArgument {
		return list
	}
	return "source"
}

// timeBase returns the unit in which the encoder keeps the source's times as they are.
func (s *Source) timeBase() string {
	if !s.sharesTimeline() {
		return "1/90000"
	}
	// The origin puts Matroska's milliseconds back on the frame rate.
	for _, frame := range []float64{1000, 1001} {
		if second := math.Round(s.frameRate() * frame); s.isFormat("matroska") && math.Mod(second, 1000) == 0 && s.isSteady(frame/second) {
			return fmt.Sprintf("%.0f/%.0f", frame, second)
		}
	}
	return s.video.TimeBase
}

// isSteady reports whether all frames seem to lie at multiples of an interval in seconds.
func (s *Source) isSteady(interval float64) bool {
	isOff := func(b media.Block) bool {
		return math.Abs(math.Remainder((s.firstKey()+b.Start).Seconds(), interval)) > slack.Seconds()/2
	}
	main := &s.index.Streams[0]
	video := main.Track(codec.Video)
	return max(video.FrameRate, video.MaxFrameRate)*interval < 1.01 && !slices.ContainsFunc(main.Blocks, isOff)
}

// videoEnd returns when the picture that is served ends.
func (s *Source) videoEnd() time.Duration {
	if m := s.index.Movie; m != nil {
		return m.Tracks[0].End.Duration()
	}
	return s.index.Duration()
}

func seconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 6, 64) }
