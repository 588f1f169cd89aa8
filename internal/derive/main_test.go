// These tests run jobs in a whole origin, with the real ffmpeg behind a script.
package derive_test

import (
	"bytes"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func TestMain(m *testing.M) {
	environ := archivetest.Environ()
	os.Clearenv()
	for _, variable := range environ {
		name, value, _ := strings.Cut(variable, "=")
		_ = os.Setenv(name, value)
	}
	goleak.VerifyTestMain(m)
}

const rescan = 100 * time.Millisecond

var eventually = origintest.Eventually

var samples struct {
	sync.Mutex
	made map[string][]byte
}

// sample returns a film of 2 s, which is encoded once for all tests.
func sample(t *testing.T, name, size, codecs string) []byte {
	t.Helper()
	samples.Lock()
	defer samples.Unlock()
	if samples.made[name] == nil {
		args := "-f lavfi -i testsrc2=rate=10:size=" + size + " -f lavfi -i sine -t 2 " + codecs
		data, err := os.ReadFile(mediatest.Encode(t, name, strings.Fields(args)...))
		must(t, err)
		if samples.made == nil {
			samples.made = map[string][]byte{}
		}
		samples.made[name] = data
	}
	return samples.made[name]
}

const h264 = "-c:v libx264 -preset ultrafast -g 10 -pix_fmt yuv420p"

// pcm is refused for its audio, and eac3 plays in some players. plain plays in all, and has
// a ladder of two rungs.
func pcm(t *testing.T) []byte   { return sample(t, "pcm.mov", "160x96", h264+" -c:a pcm_s16le") }
func eac3(t *testing.T) []byte  { return sample(t, "eac3.mkv", "160x96", h264+" -c:a eac3") }
func plain(t *testing.T) []byte { return sample(t, "plain.mp4", "640x360", h264+" -c:a aac") }

// wav has no picture, and is refused for its container.
func wav(t *testing.T) []byte { return sample(t, "sound.wav", "160x96", "-vn") }

// start returns an origin that soon sees changes to its archive.
func start(t *testing.T, ffmpeg *origintest.FFmpeg, settings ...func(*config.Config)) *origintest.Origin {
	t.Helper()
	return origintest.Start(t, func(c *config.Config) {
		c.Derive.FFmpeg, c.Catalog.Rescan = ffmpeg.Path, rescan
		for _, set := range settings {
			set(c)
		}
	})
}

func upload(t *testing.T, o *origintest.Origin, key string, content []byte) {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), http.MethodPut, o.Admin+"/api/v1/titles/"+key+"?replace=true", bytes.NewReader(content))
	must(t, err)
	r.Close = true
	res, err := http.DefaultClient.Do(r)
	must(t, err)
	if res.Body.Close(); res.StatusCode != http.StatusCreated {
		t.Fatalf("the upload got %s", res.Status)
	}
}

// ask has an admin start a title's jobs. The key may have a query.
func ask(t *testing.T, o *origintest.Origin, key string) {
	t.Helper()
	o.Ask(http.MethodPost, "/api/v1/jobs/"+key).Want(t, http.StatusAccepted)
}

func master(t *testing.T, o *origintest.Origin, key string, status int) string {
	t.Helper()
	return string(origintest.Get(t, o.MasterURL(key)).Want(t, status).Body)
}

// awaitSound asks for a title until it is offered with AAC, and reads a segment of that.
func awaitSound(t *testing.T, o *origintest.Origin, key string) {
	t.Helper()
	var playlist string
	eventually(t, key+" has AAC", func() bool {
		playlist = string(origintest.Get(t, o.MasterURL(key)).Body)
		return strings.Contains(playlist, "mp4a.40.2")
	})
	_, audio, _ := strings.Cut(playlist, `GROUP-ID="audio-aac"`)
	_, audio, _ = strings.Cut(audio, `URI="`)
	audio, _, _ = strings.Cut(audio, `"`)
	url := strings.TrimSuffix(o.MasterURL(key), "master.m3u8") + audio
	for line := range strings.Lines(string(origintest.Get(t, url).Want(t, http.StatusOK).Body)) {
		if !strings.HasPrefix(line, "#") {
			origintest.Get(t, url[:strings.LastIndexByte(url, '/')+1]+strings.TrimSpace(line)).Want(t, http.StatusOK)
			return
		}
	}
	t.Fatalf("%s names no segment", url)
}

// filesIn returns the names of the files below a folder, which may be missing or changing.
func filesIn(folder string) (names []string) {
	_ = filepath.WalkDir(folder, func(_ string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			names = append(names, d.Name())
		}
		return nil
	})
	return names
}

func wantNoTrack(t *testing.T, o *origintest.Origin) {
	t.Helper()
	if files := strings.Join(filesIn(o.Config.State), " "); strings.Contains(files, ".mp4") {
		t.Errorf("the state folder holds %s", files)
	}
}

func wantEncodes(t *testing.T, ffmpeg *origintest.FFmpeg, want int) {
	t.Helper()
	if got := len(ffmpeg.Encodes()); got != want {
		t.Errorf("ffmpeg encoded %d times; want %d", got, want)
	}
}

func wantText(t *testing.T, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Errorf("%q is not in: %s", part, text)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
