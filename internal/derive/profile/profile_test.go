package profile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
	"origin/internal/tooltest"
)

const (
	x264 = " -c:v libx264 -preset ultrafast -pix_fmt yuv420p "
	x265 = " -c:v libx265 -preset ultrafast -x265-params log-level=none"
	tone = " -f lavfi -i sine=r=48000:d=1 "
)

// flag is an input whose upper half is red and whose lower half is blue.
func flag(size string) string {
	return " -f lavfi -i color=blue:s=" + size + ":d=1,format=yuv444p,drawbox=0:0:iw:ih/2:red:fill "
}

var found struct {
	sync.Once
	tool *ffmpeg.Tool
	err  error
}

func installed(t testing.TB) *ffmpeg.Tool {
	path := tooltest.Tool(t, "ffmpeg")
	found.Do(func() { found.tool, found.err = ffmpeg.Find(t.Context(), path) })
	must(t, found.err)
	return found.tool
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// encode runs ffmpeg once for each command in a list that " | " divides. Each ends in the
// name of its output, and has that of the one before as PREVIOUS.
func encode(t testing.TB, commands string) (path string) {
	t.Helper()
	for command := range strings.SplitSeq(commands, " | ") {
		args := strings.Fields(strings.ReplaceAll(command, "PREVIOUS", path))
		path = mediatest.Encode(t, args[len(args)-1], args[:len(args)-1]...)
	}
	return path
}

func read(t testing.TB, path string) media.Bytes {
	b, err := os.ReadFile(path)
	must(t, err)
	return b
}

func write(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// needsCompatible reports whether browsers would play a source without its picture or its sound.
func needsCompatible(x *media.Index) bool { return lacksPicture(x) || lacksSound(x) }

func lacksSound(x *media.Index) bool {
	warnings := advice.Warnings(x.Warnings)
	hasAudio := func(s media.Stream) bool { return s.Track(codec.Audio) != nil }
	return !soundPlays(x) && (slices.ContainsFunc(x.Streams, hasAudio) || warnings.HasAudioLeftOut())
}

// open opens a source as a job does: with its index, unless it is refused.
func open(t testing.TB, tool *ffmpeg.Tool, src media.Source) *Source {
	t.Helper()
	x, _ := packager.Build(src)
	s, err := Open(t.Context(), tool, src, x, ffmpeg.Limits{Urgent: true})
	must(t, err)
	if _, needed := s.Compatible(); x != nil && needsCompatible(x) != needed {
		t.Errorf("the probe says that a track is needed: %v, and the index does not", needed)
	}
	return s
}

func produce(t testing.TB, s *Source, p Profile) (path string, x *media.Index) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "made")
	must(t, s.Make(t.Context(), p, path, nil))
	x, err := indexFile(path)
	must(t, err)
	if len(x.Warnings) > 0 {
		t.Errorf("%s has the warnings %q", p.Name, x.Warnings)
	}
	return path, x
}

func compatible(t testing.TB, src media.Source) (s *Source, path string, x *media.Index) {
	t.Helper()
	s = open(t, installed(t), src)
	p, needed := s.Compatible()
	if !needed {
		t.Fatal("no track is needed")
	}
	path, x = produce(t, s, p)
	return s, path, x
}

func decode(t *testing.T, path, options string) []byte {
	t.Helper()
	out, err := exec.Command(installed(t).Path, append([]string{"-v", "error", "-i", path}, strings.Fields(options+" -")...)...).Output()
	must(t, err)
	return out
}

// wantFlag checks that a player shows the first picture red above and blue below.
func wantFlag(t *testing.T, path string) {
	t.Helper()
	rgb := decode(t, path, "-frames:v 1 -vf format=rgb24,scale=1:4:flags=area -pix_fmt rgb24 -f rawvideo")
	if top, bottom := rgb[:3], rgb[9:]; top[0] < 200 || top[2] > 50 || bottom[0] > 50 || bottom[2] < 200 {
		t.Errorf("the top is %v and the bottom %v", top, bottom)
	}
}

func describe(x *media.Index) string {
	var parts []string
	for _, s := range x.Streams {
		for _, t := range s.Tracks {
			if t.Kind() == codec.Video {
				parts = append(parts, fmt.Sprintf("%s %dx%d:%.3g %d-bit/%d%s", t.Name, t.Width, t.Height, t.PixelAspect, t.BitDepth, t.Chroma, t.Range+t.Display.Range))
			} else {
				parts = append(parts, strings.TrimSpace(fmt.Sprintf("%s/%d %s %s", t.Name, t.Channels, t.Language, t.Title)))
			}
		}
	}
	for _, text := range x.Texts {
		parts = append(parts, text.Language+":"+text.Cues[0].Text)
	}
	for _, chapter := range x.Chapters {
		parts = append(parts, "chapter "+chapter.Text)
	}
	return strings.Join(parts, ", ")
}

// turned is a command that has players turn the previous output a quarter anticlockwise.
func turned(t *testing.T, name string) string {
	if installed(t).HasOption("display_rotation") {
		return " | -display_rotation 90 -i PREVIOUS -c copy " + name
	}
	return " | -i PREVIOUS -c copy -metadata:s:v rotate=90 " + name
}

func TestWhatBrowsersCannotPlayIsConverted(t *testing.T) {
	t.Parallel()
	texts := " -i " + write(t, "a.srt", "1\n00:00:00,100 --> 00:00:00,500\nHallo\n") +
		" -i " + write(t, "chapters", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=1\ntitle=Opening\n")
	const plain = "H.264 64x48:1 8-bit/1, AAC/2"
	for _, c := range []struct {
		name, command, want string
		copied              bool
	}{
		{"ProRes, sideways", flag("48x64") + tone + "-vf transpose=clock -c:v prores -c:a pcm_s24le -timecode 01:00:00:00 a.mov" + turned(t, "b.mov"), "H.264 48x64:1 8-bit/1, AAC/2", false},
		{"an odd size in RGB", flag("64x48") + "-s 65x49 -c:v png a.mov", "H.264 64x48:1 8-bit/1", false},
		{"anamorphic MPEG-2", flag("64x48") + tone + "-aspect 16:9 -c:v mpeg2video -bf 2 -c:a mp2 a.ts", "H.264 64x48:1.33 8-bit/1, AAC/2", false},
		{"a DVD", flag("64x48") + tone + "-c:v mpeg2video -bf 2 -c:a ac3 -ac 6 a.vob", plain, false},
		{"FLV", flag("64x48") + tone + x264 + "-bf 2 -c:a aac -ac 2 a.flv", plain, true},
		{"AVI", flag("64x48") + tone + x264 + "-c:a libmp3lame a.avi", plain, true},
		{"AVI with reordering", flag("64x48") + tone + x264 + "-bf 2 -c:a pcm_s16le a.avi", plain, false},
		{"WMV", flag("64x48") + tone + "a.wmv", plain, false},
		{"subtitles and chapters", flag("64x48") + tone + texts + " -map 0 -map 1 -map 2 -map_chapters 3 -metadata:s:s language=ger -c:v libvpx -c:a libvorbis a.mkv", plain + ", de:Hallo, chapter Opening", false},
		{"languages", flag("64x48") + tone + "-map 0 -map 1 -map 1" + x264 + "-c:a:0 ac3 -c:a:1 pcm_s16le -metadata:s:a:0 language=ger -metadata:s:a:1 language=es " +
			"-metadata:s:a:1 title=Latino -disposition:a:0 0 -disposition:a:1 default a.mkv", "AAC/2 es Latino, AAC/2 de", false},
		{"WAV", tone + "-ar 8000 a.wav", "AAC/2", false},
		{"ten channels", tone + "-filter_complex asplit=10,amerge=10 a.wav", "AAC/2", false},
		{"Vorbis", tone + "-c:a libvorbis a.ogg", "AAC/2", false},
		{"FLAC with a cover", tone + flag("64x48") + "-map 0 -map 1 -vf trim=end_frame=1 -c:v mjpeg -disposition:v attached_pic a.flac", "AAC/2", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s, path, x := compatible(t, read(t, encode(t, c.command)))
			if got := describe(x); got != c.want || needsCompatible(x) {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if video := x.Streams[0].Track(codec.Video); video != nil {
				wantFlag(t, path)
				// The sources are of a lower profile than High.
				if copied := !strings.HasPrefix(video.RFC6381, "avc1.64"); copied != c.copied || s.canCopyVideo() != c.copied || video.Display.Transformed() || video.Samples < 24 {
					t.Errorf("the video is %d pictures of %s, with the matrix %v", video.Samples, video.RFC6381, video.Display.Matrix)
				}
			}
		})
	}
}

func TestWhatPlaysNeedsNothing(t *testing.T) {
	t.Parallel()
	src := read(t, encode(t, flag("64x48")+tone+"-map 0 -map 1 -map 1 -map 1"+x264+"-c:a:0 eac3 -c:a:1 aac -c:a:2 pcm_s16le a.mkv"))
	if p, needed := open(t, installed(t), src).Compatible(); needed {
		t.Errorf("it needs %+v", p)
	}
}

func TestInterlacedVideoLosesItsCombing(t *testing.T) {
	t.Parallel()
	const moving = "-f lavfi -i color=s=64x48:r=50:d=0.4,geq=lum='16+200*lt(X,3*N)':cb=128:cr=128,interlace=lowpass=off"
	_, path, _ := compatible(t, read(t, encode(t, moving+" -c:v mpeg2video -q:v 2 -flags +ildct+ilme a.ts")))
	frame := decode(t, path, "-pix_fmt gray -f rawvideo")[5*64*48:]
	for x := range 64 {
		if above, below := int(frame[20*64+x]), int(frame[21*64+x]); max(above-below, below-above) > 60 {
			t.Fatalf("column %d has %d above %d", x, above, below)
		}
	}
}

func TestHDRIsToneMapped(t *testing.T) {
	t.Parallel()
	// These are the signal levels of reference white (ITU-R BT.2408), which is a dull grey if taken for SDR.
	for transfer, level := range map[string]float64{ffmpeg.PQ: 0.58, ffmpeg.HLG: 0.75} {
		t.Run(transfer, func(t *testing.T) {
			t.Parallel()
			white := fmt.Sprintf("-f lavfi -i color=s=64x64:d=0.2,format=yuv420p10le,geq=lum=%.0f:cb=512:cr=512,", 64+876*level)
			s := open(t, installed(t), read(t, encode(t, white+"setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc="+transfer+
				x265+" -colorspace bt2020nc -color_primaries bt2020 -color_trc "+transfer+" a.mp4")))
			path, x := produce(t, s, s.Ladder()[0])
			luma := decode(t, path, "-frames:v 1 -f rawvideo")[0]
			if got := describe(x); got != "H.264 64x64:1 8-bit/1" || luma < 190 || luma > 235 {
				t.Errorf("got %s, in which white is %d", got, luma)
			}
		})
	}
}
