package profile

import (
	"fmt"
	"math"
	"slices"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media/codec"
	"origin/internal/media/players"
)

// A rung is named for its class: the height of the 16:9 frame that the picture just fits,
// either way up. So 1920×800 and 1080×1920 are both of class 1080.
var classes = []int{1080, 720, 480, 360, 240, 144}

const (
	maxStandIn = 2160
	// minStep is the most of the class above it that a rung may have.
	minStep = 0.8
	// The lowest class is only for sources that would have fewer rungs than this without it.
	minRungs = 2

	// A rung of 1280×720 at up to highFrameRate gets bitrate720. Others follow by sizeExponent.
	bitrate720    = 2_800_000
	sizeExponent  = 0.85
	highFrameRate = 40
	// standInFactor is how much more a stand-in may take, being the best that a title has.
	standInFactor = 2
	// headroom is the most of the source's bitrate that a rung may have. The encoder can
	// pass its limit by what its buffer holds.
	headroom   = 0.85
	minBitrate = 8000
)

// Ladder returns the rungs below the source, or below what stands in for it, from the
// highest down. If not every browser decodes the source, or it is HDR, the first has its
// own size, up to 1080p.
//
// There are none for audio, for a picture too small to divide, for Dolby Vision without a
// base layer that others can show, and where the clock jumps: no rung could have the same
// discontinuities.
func (s *Source) Ladder() (rungs []Profile) {
	if s.video == nil || s.jumps() || s.isDolbyVisionOnly() {
		return nil
	}
	picture, exponent := s.picture(), sizeExponent
	if slices.Contains([]string{"hevc", "av1", "vp9"}, s.video.Codec) {
		exponent = 0.5 // H.264 needs more bits than these, so smaller rungs give up fewer
	}
	add := func(class int) {
		width, height := picture.within(class)
		share := float64(width*height) / float64(picture.width*picture.height)
		bitrate := min(s.bitrateFor(width, height), int64(headroom*s.videoBitrate()*math.Pow(share, exponent)))
		rungs = append(rungs, Profile{name(fmt.Sprintf("%dp", class)), Rung, width, height, max(bitrate, minBitrate)})
	}
	above := picture.class()
	if !s.needsStandIn() && !s.isPlainH264() {
		above = min(above, classes[0])
		add(above)
	}
	for i, class := range classes {
		if float64(class) <= minStep*float64(above) && (i < len(classes)-1 || len(rungs) < minRungs) {
			add(class)
		}
	}
	return rungs
}

// isPlainH264 reports whether the video, which is served, shows rightly everywhere.
func (s *Source) isPlainH264() bool {
	t := s.index.Streams[0].Track(codec.Video)
	return t.Codec == codec.H264 && players.BrowsersDecode(t) == players.Yes && s.transfer() == ""
}

func (s *Source) isDolbyVisionOnly() bool {
	for _, d := range s.video.SideData {
		if d.DolbyVision == 5 {
			return true
		}
	}
	return false
}

// transfer returns the transfer function of HDR video, or "".
func (s *Source) transfer() string {
	if t := s.video.Transfer; t == ffmpeg.PQ || t == ffmpeg.HLG {
		return t
	}
	return ""
}

func (s *Source) bitrateFor(width, height int) int64 {
	bitrate := bitrate720 * math.Pow(float64(width*height)/(1280*720), sizeExponent)
	if s.frameRate() > highFrameRate {
		bitrate *= 1.5
	}
	return int64(bitrate)
}

// videoBitrate returns the mean bitrate of the source's video, or of all the source if that
// is all that is known.
func (s *Source) videoBitrate() float64 {
	seconds := s.duration().Seconds()
	switch {
	case seconds <= 0:
		return math.MaxInt32
	case s.index != nil:
		return float64(s.index.Streams[0].Track(codec.Video).Bytes) * 8 / seconds
	case s.video.Bitrate > 0:
		return min(float64(s.video.Bitrate), float64(s.src.Size())*8/seconds)
	}
	return float64(s.src.Size()) * 8 / seconds
}
