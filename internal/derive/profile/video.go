package profile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The quality that x264 aims for, within a profile's MaxBitrate.
const (
	standInCRF = "20"
	rungCRF    = "23"
)

// canCopyVideo reports whether the video lacks only a container that is served.
func (s *Source) canCopyVideo() bool {
	v := s.video
	// These containers do not say when a reordered picture is shown.
	untimed := v.Reordering > 0 && s.isFormat("avi", "asf", "mpeg", "mxf")
	return s.index == nil && v.Codec == "h264" && slices.Contains([]string{"yuv420p", "yuvj420p"}, v.PixelFormat) &&
		!untimed && !s.isInterlaced() && s.transfer() == ""
}

func (s *Source) isInterlaced() bool {
	return slices.Contains([]string{"tt", "bb", "tb", "bt"}, s.video.FieldOrder)
}

// encodeVideo returns the output options that make a profile's H.264.
func (s *Source) encodeVideo(p Profile) ([]string, error) {
	if !s.tool.Has("libx264") {
		return nil, failure("%s cannot make H.264; install a build with libx264", s.tool.Path)
	}
	crf, buffer := standInCRF, 2*p.MaxBitrate
	if p.Kind == Rung {
		// The buffer starts full, which must not take a short title past the source's bitrate.
		crf, buffer = rungCRF, int64(float64(p.MaxBitrate)*min(max(s.duration().Seconds()*(1-headroom), 0.2), 2))
	}
	// Only the forced frames are key frames. x264 picks the level by the frame rate.
	params := "keyint=infinite:scenecut=0"
	if rate := s.frameRate(); rate > 0 {
		params += fmt.Sprintf(":fps=%.0f/1001", max(rate*1001, 1))
	}
	mode := "vfr" // which drops a frame that has the time of the one before, but also those before zero
	if s.sharesTimeline() && s.firstKey() < 0 {
		mode = "passthrough"
	}
	return slices.Concat([]string{
		"-filter:v", strings.Join(s.videoFilters(p), ","), "-c:v", "libx264", "-preset", "veryfast", "-crf", crf,
		"-maxrate:v", strconv.FormatInt(p.MaxBitrate, 10), "-bufsize:v", strconv.FormatInt(buffer, 10),
		"-x264-params", params, "-forced-idr", "1", "-force_key_frames:v", s.keyFrames(p), "-enc_time_base:v", s.timeBase(),
	}, s.tool.FPSMode(mode), s.colourTags()), nil
}

func (s *Source) videoFilters(p Profile) (filters []string) {
	if s.sharesTimeline() {
		filters = append(filters, fmt.Sprintf("trim=start=%s:end=%s", seconds(s.firstKey()-slack), seconds(s.videoEnd()-slack)))
	}
	// A frame gives a frame, which keeps the times. Broadcast codecs mark each picture, and
	// may start with progressive ones.
	switch marked := slices.Contains([]string{"mpeg2video", "h264", "vc1"}, s.video.Codec); {
	case marked && (s.isInterlaced() || s.video.Codec == "mpeg2video"), s.video.Codec == "dvvideo":
		filters = append(filters, "bwdif=mode=send_frame:deint=interlaced")
	case s.isInterlaced():
		filters = append(filters, "bwdif=mode=send_frame")
	}

	scale := fmt.Sprintf("scale=%d:%d:out_range=tv", p.Width, p.Height)
	if s.isRGB() {
		scale += ":out_color_matrix=bt709"
	}
	filters = append(filters, scale)
	if transfer := s.transfer(); transfer != "" {
		filters = append(filters, s.tool.ToneMap(transfer), "sidedata=delete:MASTERING_DISPLAY_METADATA", "sidedata=delete:CONTENT_LIGHT_LEVEL")
	}
	return append(filters, "format=yuv420p", fmt.Sprintf("setsar=r=%f:max=1000", s.picture().aspectAt(p.Width, p.Height)))
}

func (s *Source) isRGB() bool {
	return slices.ContainsFunc([]string{"rgb", "bgr", "gbr", "pal8"}, func(part string) bool { return strings.Contains(s.video.PixelFormat, part) })
}

// colourTags returns the options that say what the filters give. Players take untagged video
// for BT.709 only if it is HD, which a rung of it may not be.
func (s *Source) colourTags() []string {
	const hd = 720
	untagged := s.video.Matrix == "" || s.video.Matrix == "unknown"
	if s.transfer() != "" || s.isRGB() || untagged && s.picture().class() >= hd {
		return []string{"-color_range:v", "tv", "-colorspace:v", "bt709", "-color_primaries:v", "bt709", "-color_trc:v", "bt709"}
	}
	return nil
}
