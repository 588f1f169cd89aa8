package promises

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/tooltest"
)

// encode returns a file that ffmpeg makes of two seconds of a picture (input 0) and a tone (input 1).
func encode(t *testing.T, name, options string) []byte {
	t.Helper()
	folder := t.TempDir()
	const inputs = "-nostdin -f lavfi -i testsrc=size=64x48:rate=10:duration=2 -f lavfi -i sine=duration=2 -pix_fmt yuv420p "
	mustRun(t, folder, tooltest.Tool(t, "ffmpeg"), append(strings.Fields(inputs+options), name)...)
	content, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// A title's version is the same whichever release indexed it. So a track that a release
// left out, and that is read now, must not change what the release's URLs name.
func TestATrackThatAReleaseLeftOutChangesNoneOfItsURLs(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		first := newSite(t)
		files := map[string]string{
			"flac-first.mkv":   "-map 0 -map 1 -map 1 -c:v libx264 -c:a:0 flac -c:a:1 aac",
			"flac-between.mp4": "-map 0 -map 1 -map 1 -map 1 -c:v libx264 -c:a aac -c:a:1 flac -strict experimental",
			"flac-and-aac.mka": "-map 1 -map 1 -c:a:0 flac -c:a:1 aac",
			"vp9-first.mkv":    "-map 0 -map 0 -map 1 -c:v:0 libvpx-vp9 -c:v:1 libx264 -c:a aac",
		}
		for name, options := range files {
			first.write(t, "archive/"+name, encode(t, name, options))
		}
		old := first.serve(t, released)
		fresh := newSite(t, "ORIGIN_ARCHIVE_URL="+filepath.Join(first.folder, "archive")).serve(t, current)
		for name := range files {
			served := record(t, old, masterOf(name)).versioned()
			served.requireKinds(t, `\.ts`)
			served.replay(t, fresh)
		}
	})
}
