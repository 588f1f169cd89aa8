package profile

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media"
)

// beep is an input of 3 s that is silent for the first 2.
const beep = " -f lavfi -i aevalsrc='gte(t,2)*sin(2000*PI*t)/2':s=48000:d=3 "

func blank(seconds int) string { return fmt.Sprintf(" -f lavfi -i color=s=32x32:d=%d ", seconds) }

// onset returns when a file's sound begins on the origin's timeline.
func onset(t *testing.T, path string, x *media.Index) time.Duration {
	t.Helper()
	// Only the encoder's priming comes before zero, which ffmpeg drops as a player does.
	if first := x.Movie.FirstKey.Duration(); first > 0 || first < -22*time.Millisecond {
		t.Errorf("the track starts at %v", first)
	}
	pcm := decode(t, path, "-vn -ac 1 -ar 48000 -f s16le")
	for i := 0; i < len(pcm); i += 2 {
		if int16(binary.LittleEndian.Uint16(pcm[i:])) > 2000 {
			return time.Duration(i/2) * time.Second / 48000
		}
	}
	return -1
}

func TestSoundKeepsItsTime(t *testing.T) {
	t.Parallel()
	const ms = time.Millisecond
	half := func(sound, layout string, offset float64) string { // 3.2 s are whole frames of both tracks
		return blank(4) + sound + x264 + fmt.Sprintf("-af apad -c:a ac3 -ac %s -t 3.2 -output_ts_offset %g a.ts", layout, offset)
	}
	const silence = " -f lavfi -i anullsrc=r=48000 "
	for _, c := range []struct {
		name     string
		commands []string      // whose outputs are joined
		want     time.Duration // after the first picture that is shown
	}{
		{"a little late", []string{blank(3) + "-itsoffset 0.06" + beep + x264 + "-bf 2 -c:a eac3 a.mkv"}, 2060 * ms},
		{"late by an edit list", []string{blank(3) + "-itsoffset 0.7" + beep + x264 + "-c:a pcm_s16le a.mov"}, 2700 * ms},
		{"a little early", []string{"-itsoffset 0.08" + blank(3) + beep + x264 + "-c:a dca -strict -2 a.mkv"}, 1920 * ms},
		{"trimmed in mid-GOP", []string{blank(3) + beep + x264 + "-bf 2 -c:a ac3 a.mp4 | -ss 0.6 -i PREVIOUS -c copy b.mp4"}, 1400 * ms},
		{"with a gap", []string{blank(3) + beep + x264 + "-af aselect='not(between(t,0.5,1.5))' -c:a ac3 a.mkv"}, 2000 * ms},
		{"late in MPEG-TS", []string{blank(3) + "-itsoffset 0.4" + beep + x264 + "-bf 2 -c:a dca -strict -2 -output_ts_offset 5000 a.ts"}, 2400 * ms},
		{"early in MPEG-TS whose clock wraps", []string{"-itsoffset 0.8" + blank(3) + beep + x264 + "-c:a mp2 -output_ts_offset 95441 a.ts"}, 1200 * ms},
		{"very late in MPEG-TS", []string{blank(12) + "-itsoffset 9" + beep + x264 + "-c:a ac3 -max_interleave_delta 1 a.ts"}, 11000 * ms},
		{"beside MPEG-2", []string{blank(3) + "-itsoffset 0.3" + beep + "-c:v mpeg2video -bf 2 -c:a mp2 a.ts"}, 2300 * ms},
		{"after a change of channels", []string{half(silence, "2", 10), half(beep, "6", 13.2)}, 5200 * ms},
		{"after a jump", []string{half(silence, "2", 100), half(beep, "2", 10)}, 5200 * ms},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var src media.Bytes
			for _, command := range c.commands {
				src = append(src, read(t, encode(t, command))...)
			}
			s, path, x := compatible(t, src)
			tolerance := 25 * ms
			if s.jumps() {
				tolerance = 100 * ms // ffmpeg closes a jump in its own way
			}
			if got, want := onset(t, path, x), c.want+max(s.firstKey(), 0); (got - want).Abs() > tolerance {
				t.Errorf("the sound begins at %v, want %v", got, want)
			}
		})
	}
}

// cuts returns the times of an index's blocks, of its segments as MPEG-TS, and of those as CMAF.
func cuts(x *media.Index) (times [3][]time.Duration) {
	for _, b := range x.Streams[0].Blocks {
		times[0] = append(times[0], b.Start)
	}
	for i, segments := range [][]media.Span{x.Streams[0].Segments, x.Movie.Tracks[0].Segments} {
		for _, s := range segments {
			times[i+1] = append(times[i+1], s.Start)
		}
	}
	return times
}

func TestRungsAreCutAsTheirSourceIs(t *testing.T) {
	t.Parallel()
	const (
		film   = "-f lavfi -i testsrc2=s=64x48:r=24000/1001:d=14 "
		sound  = "-f lavfi -i anullsrc=r=8000:cl=mono:d=14 "
		uneven = "-bf 3 -g 999 -force_key_frames 1.3,2,4.9,5.2,7.7,11,12.5 "
	)
	for _, c := range []struct{ name, command, audio string }{
		{"scene cuts in MP4", film + sound + x264 + uneven + "a.mp4", "AAC/1"},
		{"Matroska", film + sound + x264 + uneven + "-c:a libopus a.mkv", "Opus/1"},
		{"open GOPs in MPEG-TS", film + sound + x264 + "-bf 3 -g 45 -x264-params open-gop=1 -c:a aac -output_ts_offset 777 a.ts", "AAC/1"},
		{"sound first that no browser plays", "-itsoffset 0.8 " + film + sound + x264 + "-g 30 -c:a ac3 -ar 32000 a.ts", ""},
		{"HEVC with open GOPs", film + x265 + ":keyint=40:min-keyint=40 a.mkv", ""},
		{"a variable frame rate", film + "-vf select='not(between(t,3,5.5))*gt(mod(n,7),1)+eq(n,0)'" + x264 + "-bf 2 -g 25 VFR a.mkv", ""},
		{"intra frames alone", film + x264 + "-g 1 a.mp4", ""},
		{"trimmed in mid-GOP", film + sound + x264 + "-bf 2 -g 48 a.mp4 | -ss 1.3 -i PREVIOUS -c copy b.mp4", "AAC/1"},
		{"a stand-in", film + sound + "-c:v mpeg4 -bf 2 -c:a pcm_s16le a.avi", "AAC/2"},
		{"a stand-in that is a copy", film + x264 + uneven + "a.flv", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			vfr := installed(t).FPSMode("vfr")
			s := open(t, installed(t), read(t, encode(t, strings.Replace(c.command, "VFR", vfr[0]+" "+vfr[1], 1))))
			top := s.index
			if p, _ := s.Compatible(); p.Kind == Video {
				_, top = produce(t, s, p)
			}
			_, rung := produce(t, s, Profile{"small", Rung, 32, 24, 50_000})
			if got, want := describe(rung), strings.TrimSuffix("H.264 32x24:1 8-bit/1, "+c.audio, ", "); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			same := func(a, b time.Duration) bool { return (a - b).Abs() < 100*time.Microsecond }
			for i, want := range cuts(top) {
				if i == 2 && top.Streams[0].Tracks[0].OpenGOP {
					break // CMAF starts such a segment with the pictures that lead its key frame
				}
				if got := cuts(rung)[i]; !slices.EqualFunc(got, want, same) || len(want) < 2 {
					t.Errorf("the rung is cut at\n%v, want\n%v", got, want)
				}
			}
			if !same(rung.Movie.FirstKey.Duration(), top.Movie.FirstKey.Duration()) || pictures(rung) != pictures(top) {
				t.Errorf("%d pictures from %v, want %d from %v", pictures(rung), rung.Movie.FirstKey.Duration(), pictures(top), top.Movie.FirstKey.Duration())
			}
		})
	}
}
