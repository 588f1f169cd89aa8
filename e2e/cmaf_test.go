package e2e

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// cmafCodecs are the codecs that CMAF must carry, by ffprobe's names.
var cmafCodecs = []string{"h264", "hevc", "av1", "vp9", "aac", "mp3", "ac3", "eac3", "opus", "flac"}

func TestPublicSamplesConformAsCMAF(t *testing.T) {
	checker := tooltest.Shared(t, "checks/hls-check")
	o := origintest.Start(t, nil)
	for _, file := range mediatest.Samples(t) {
		key := filepath.Base(file)
		t.Run(key, func(t *testing.T) {
			t.Parallel()
			o.Put(key, []byte(readFile(t, file)))
			playlist := o.Public + "/hls/" + key + "/cmaf.m3u8"
			hasOtherCodec := slices.ContainsFunc(slices.Concat(codecsOf(t, file, "v"), codecsOf(t, file, "a")),
				func(codec string) bool { return !slices.Contains(cmafCodecs, codec) })
			if status := origintest.Get(t, playlist).Status; hasOtherCodec && status != http.StatusOK {
				if status >= http.StatusInternalServerError {
					t.Errorf("the refusal has status %d, which a player would retry", status)
				}
				t.Logf("not served, with status %d", status)
				return
			}
			if out, err := exec.CommandContext(t.Context(), "python3", checker, playlist, file).CombinedOutput(); err != nil {
				t.Errorf("hls-check: %v\n%s", err, out)
			}
			if key == "androidx-sample_with_junk.ts" {
				// ffmpeg takes this file for a program stream unless it is told the format.
				file = mediatest.Encode(t, "reference.ts", "-f", "mpegts", "-i", file, "-c", "copy")
			}
			if len(codecsOf(t, file, "v")) > 0 {
				wantSamePicturesInGStreamer(t, o.Public+"/dash/"+key+"/manifest.mpd", file)
			}
		})
	}
}

func TestGStreamerPlaysEveryPicture(t *testing.T) {
	const film = "-f lavfi -i testsrc2=size=192x108:rate=25:duration=8 -f lavfi -i sine=duration=8:sample_rate=48000 "
	o := origintest.Start(t, func(c *config.Config) { c.Derive.FFmpeg = tooltest.Tool(t, "ffmpeg") }) // so that there are storyboards
	for key, args := range map[string]string{
		"h264.ts":  "-c:v libx264 -preset veryfast -g 50 -c:a aac -aac_coder fast",
		"hevc.mp4": "-c:v libx265 -preset ultrafast -x265-params keyint=50:log-level=error -c:a ac3",
		"vp9.webm": "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 50 -c:a libopus",
		"av1.mkv":  "-c:v libaom-av1 -usage realtime -cpu-used 8 -g 50 -c:a flac",
	} {
		t.Run(key, func(t *testing.T) {
			t.Parallel()
			o.Put(key, encode(t, key, strings.Fields(film+args)...))
			wantSamePicturesInGStreamer(t, o.Public+"/dash/"+key+"/manifest.mpd", filepath.Join(o.Archive, key))
		})
	}
}

// codecsOf names the codec of each of a file's tracks of one kind, "v" or "a".
func codecsOf(t *testing.T, file, kind string) []string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffprobe"), "-v", "quiet", "-select_streams", kind,
		"-show_entries", "stream=codec_name", "-of", "default=noprint_wrappers=1:nokey=1", file).Output()
	if err != nil {
		t.Fatalf("ffprobe on %s: %v", file, err)
	}
	return strings.Fields(string(out))
}

// wantSamePicturesInGStreamer checks that GStreamer decodes from an MPD what ffmpeg does from its source.
func wantSamePicturesInGStreamer(t *testing.T, mpd, source string) {
	t.Helper()
	want, size := ffmpegPictures(t, source)
	got := gstreamerPictures(t, mpd, size)
	// ffmpeg drops a picture that an edit list starts in the middle of, though the rest of it is to be shown.
	if slices.Equal(got, want) || slices.Equal(got[1:], want) {
		return
	}
	same := 0
	for same < min(len(got), len(want)) && got[same] == want[same] {
		same++
	}
	t.Errorf("GStreamer shows %d pictures and the source has %d; the first %d are the same, and GStreamer starts at number %d",
		len(got), len(want), same, slices.Index(want, got[0]))
}

// ffmpegPictures returns the checksum of each picture of a file, and the size of one in bytes.
func ffmpegPictures(t *testing.T, file string) (sums []string, size int64) {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffmpeg"), "-nostdin", "-v", "quiet", "-noautorotate", "-i", file,
		"-map", "0:v:0", "-fps_mode", "passthrough", "-f", "framehash", "-hash", "crc32", "-").Output()
	for line := range strings.Lines(string(out)) {
		// The columns are stream, DTS, PTS, duration, size and checksum.
		if columns := strings.Split(line, ","); line[0] != '#' && err == nil {
			size, err = strconv.ParseInt(strings.TrimSpace(columns[4]), 10, 64)
			sums = append(sums, strings.TrimSpace(columns[5]))
		}
	}
	if err != nil || len(sums) == 0 {
		t.Fatalf("ffmpeg decodes %d pictures of %s: %v", len(sums), file, err)
	}
	return sums, size
}

// gstreamerPictures returns the checksum of each picture of an MPD, given the size of one.
func gstreamerPictures(t *testing.T, mpd string, size int64) (sums []string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	// videocodectestsink writes pictures as ffmpeg hashes them, with no padding after a row.
	pipeline := "souphttpsrc location=" + mpd + " ! dashdemux name=demux demux.video_00 ! decodebin ! videocodectestsink location=pictures"
	gst := exec.CommandContext(ctx, tooltest.Tool(t, "gst-launch-1.0"), strings.Fields("--quiet --no-position "+pipeline)...)
	gst.Env = append(os.Environ(), "no_proxy=127.0.0.1")
	gst.Dir = t.TempDir()
	if out, err := gst.CombinedOutput(); err != nil {
		t.Fatalf("GStreamer on %s: %v\n%s", mpd, err, out)
	}
	pictures, err := os.Open(filepath.Join(gst.Dir, "pictures"))
	if err != nil {
		t.Fatal(err)
	}
	defer pictures.Close()
	for {
		sum := crc32.NewIEEE()
		if n, _ := io.CopyN(sum, pictures, size); n == 0 { // A part of a picture counts, and differs.
			break
		}
		sums = append(sums, fmt.Sprintf("%08x", sum.Sum32()))
	}
	if len(sums) == 0 {
		t.Fatalf("GStreamer shows no picture of %s", mpd)
	}
	return sums
}
