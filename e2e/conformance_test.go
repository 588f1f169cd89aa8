package e2e

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// checkThroughS3 uploads files to a real S3 server, and has an outside checker
// compare what the origin serves with each, picture by picture.
func checkThroughS3(t *testing.T, files []string) {
	t.Helper()
	checker := tooltest.Shared(t, "checks/hls-check")
	gateway := archivetest.StartGateway(t)
	archivetest.SetCredentials(t)
	o := origintest.Start(t, func(c *config.Config) { c.Archive.URL, c.Archive.Endpoint = gateway.URL(), gateway.Endpoint })
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			key := "my films/[é] 100% + #" + filepath.Base(file)
			gateway.PutFile(t, key, file)
			if filepath.Base(file) == "androidx-sample_with_junk.ts" {
				// The checker's ffmpeg takes this file for a program stream, and
				// decodes garbage to compare with, unless it is told the format.
				file = mediatest.Encode(t, "reference.ts", "-f", "mpegts", "-i", file, "-c", "copy")
			}
			out, err := exec.CommandContext(t.Context(), "python3", checker, o.MasterURL(key), file).CombinedOutput()
			if filepath.Base(file) == "androidx-sowt-with-video.mov" {
				if !strings.Contains(string(out), "the audio is PCM") {
					t.Errorf("want a refusal that names PCM, got:\n%s", out)
				}
			} else if err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}

func TestOwnFilmsConform(t *testing.T) {
	const picture, sound = "-f lavfi -i testsrc2=size=192x108:rate=25:duration=14 ", "-f lavfi -i sine=duration=14 "
	var files []string
	for name, args := range map[string]string{
		"h264.ts":  picture + sound + "-c:v libx264 -preset veryfast -g 50 -c:a aac",
		"hevc.ts":  picture + sound + "-c:v libx265 -preset ultrafast -x265-params keyint=50:log-level=error -c:a ac3",
		"mpeg2.ts": picture + sound + "-c:v mpeg2video -g 15 -bf 2 -c:a mp2",
		"h264.mp4": picture + sound + "-c:v libx264 -preset veryfast -g 50 -c:a aac -aac_coder fast",
		"h264.mkv": picture + sound + "-c:v libx264 -preset veryfast -g 50 -c:a libmp3lame",
		"audio.ts": sound + "-c:a aac",
	} {
		files = append(files, mediatest.Encode(t, name, strings.Fields(args)...))
	}
	checkThroughS3(t, files)
}

func TestPublicSamplesConform(t *testing.T) {
	checkThroughS3(t, mediatest.Samples(t))
}
