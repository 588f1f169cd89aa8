package packager

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// trimmed is how much an edit list may hide before it matters that MPEG-TS shows that.
const trimmed = codec.Second / 2

// FaultsOfTS returns why some players would play a source wrongly, or not at all, as MPEG-TS
// and rightly as CMAF. Of an index that is not current it knows only the codecs.
func FaultsOfTS(x *media.Index) (faults []string) {
	add := func(applies bool, fault string) {
		if applies && !slices.Contains(faults, fault) {
			faults = append(faults, fault)
		}
	}
	for i := range x.Streams {
		for _, t := range x.Streams[i].Tracks {
			poorly := slices.Contains([]codec.ID{codec.HEVC, codec.AV1, codec.VP9, codec.Opus, codec.FLAC, codec.EAC3}, t.Codec) || t.RFC6381 == "ec-3"
			add(poorly, "it has "+t.Name)
			add(t.Display.Transformed(), "its picture is rotated or mirrored")
			add(stretched(&t), "only its container states the aspect ratio")
		}
	}
	if first := x.Streams[0].Track(codec.Audio); first != nil && (first.Codec == codec.AC3 || first.Name == "MP2") {
		other := func(s media.Stream) bool { return s.Tracks[0].Name != first.Name }
		add(slices.ContainsFunc(x.Streams[1:], other), "its first audio is "+first.Name+", which keeps browsers from playing the rest")
	}
	add(len(faults) == 0 && len(x.TSStreams()) < len(x.Streams), "MPEG-TS cannot carry its audio")
	if m := x.Movie; m != nil {
		add(len(m.Periods) > 1, "its format changes along the way")
		add(m.FirstKey < -trimmed, "an edit list hides its start")
		add(m.Timing.SoundFirst, "its sound starts before its picture")
		add(m.Timing.SoundLast, "its sound outlasts its picture")
		add(m.Timing.SoundMissing, "some of its sound is missing")
		add(m.Timing.Stills, "it holds some pictures for over a second")
	}
	return faults
}

// stretched reports whether the container gives the pictures another shape than their own
// headers do, by more than rounding would. MPEG-2 always states its shape.
func stretched(t *media.Track) bool {
	const tolerance = 0.03
	return t.Display.PixelAspect > 0 && t.Codec != codec.MPEG2Video && math.Abs(t.Display.PixelAspect/cmp.Or(t.PixelAspect, 1)-1) > tolerance
}

// MayHaveFaultsOfTS reports whether an index that is not current shows signs of faults
// that FaultsOfTS would find in a current one. A change of channels leaves none.
func MayHaveFaultsOfTS(x *media.Index) bool {
	// These are words of the first release's warnings, which its indexes keep.
	signs := []string{"rotated or mirrored", "aspect ratio", "absent from whole segments", "has no video", "(FLAC) is left out", "an unusual kind of"}
	warns := func(warning string) bool {
		return slices.ContainsFunc(signs, func(sign string) bool { return strings.Contains(warning, sign) })
	}
	if len(FaultsOfTS(x)) > 0 || x.Lead < -trimmed.Duration() || slices.ContainsFunc(x.Warnings, warns) {
		return true
	}
	main := &x.Streams[0]
	video := main.Track(codec.Video)
	if video != nil && (hasStills(main) || resizes(x, video)) {
		return true
	}
	return slices.ContainsFunc(x.Streams, func(s media.Stream) bool { return soundDiffers(s.Track(codec.Audio), s.Duration) })
}

// hasStills reports whether a stream's pictures are sparse, or some block has far fewer than
// others of its length.
func hasStills(s *media.Stream) bool {
	const still = time.Second
	step := time.Duration(math.MaxInt64)
	for _, b := range s.Blocks {
		if b.Pictures > 0 {
			step = min(step, b.Duration/time.Duration(b.Pictures))
		}
	}
	return step > still || slices.ContainsFunc(s.Blocks, func(b media.Block) bool { return b.Duration-time.Duration(b.Pictures)*step > still })
}

// resizes reports whether the parameter sets in an index give more than one picture size.
func resizes(x *media.Index, video *media.Track) bool {
	configs := slices.Clone(x.Configs)
	for _, d := range video.Descriptions {
		configs = append(configs, d.Config)
	}
	return slices.ContainsFunc(configs, func(sets string) bool {
		width, height := codec.PictureSize(video.Codec, sets)
		return width > 0 && (width != video.Width || height != video.Height)
	})
}

// soundDiffers reports whether a track has too many or too few frames for a title's length.
func soundDiffers(t *media.Track, length time.Duration) bool {
	const noticeable = 500 * time.Millisecond
	if t == nil || t.SampleRate == 0 {
		return false
	}
	samples := map[string]int64{"AAC": 1024, "MP2": 1152, "MP3": 1152, "AC-3": 1536}[t.Name]
	if t.Name == "MP3" && t.SampleRate < 32000 {
		samples /= 2
	}
	return samples > 0 && (time.Duration(float64(t.Samples*samples)/float64(t.SampleRate)*float64(time.Second))-length).Abs() > noticeable
}
