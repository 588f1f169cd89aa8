package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/token"
	"origin/internal/tooltest"
)

// reloadable is an origin with a settings file.
type reloadable struct {
	origintest.Process
	t   *testing.T
	cmd *exec.Cmd
}

func serveFrom(t *testing.T, settings string, environ []string, flags ...string) reloadable {
	t.Helper()
	o := reloadable{t: t, cmd: exec.Command(buildOrigin(t), append([]string{"serve", "--config", "origin.yaml"}, flags...)...)}
	o.cmd.Dir, o.cmd.Env = t.TempDir(), append(append(archivetest.Environ(), "ORIGIN_DERIVE_FFMPEG=off"), environ...)
	o.write(settings)
	o.Process = origintest.Spawn(t, o.cmd)
	return o
}

func (o reloadable) write(settings string) {
	o.t.Helper()
	if err := os.WriteFile(filepath.Join(o.cmd.Dir, "origin.yaml"), []byte(settings), 0o600); err != nil {
		o.t.Fatal(err)
	}
}

// reload sends SIGHUP with new settings, and waits until it has led to some text in the log.
func (o reloadable) reload(settings, logged string) {
	o.t.Helper()
	o.write(settings)
	before := len(o.Log())
	if err := o.cmd.Process.Signal(syscall.SIGHUP); err != nil {
		o.t.Fatal(err)
	}
	origintest.Eventually(o.t, "the log has "+logged, func() bool { return strings.Contains(o.Log()[before:], logged) })
}

func TestAKeyIsRotatedBySIGHUPUnderLoad(t *testing.T) {
	const applied = `"applied":"signing.keys"`
	o := serveFrom(t, "signing: {keys: [key 0]}", nil)
	o.Put("film.ts", mediatest.Film(mediatest.Options{Seed: 1, Duration: 30 * time.Second, Bitrate: 200_000, GOP: 2 * time.Second}))
	link := func(key int64) string {
		return o.MasterURL("film.ts") + "?token=" + token.Keys{fmt.Sprint("key ", key)}.Sign(token.Title, "film.ts", time.Now().Add(time.Hour))
	}
	want := string(o.PlayURL(link(0)).All())

	// Each player watches the title again and again, and fails the test at any other status.
	var signedWith atomic.Int64
	var viewings [8]atomic.Int64
	var done atomic.Bool
	var players sync.WaitGroup
	defer players.Wait()
	defer done.Store(true)
	for i := range viewings {
		players.Go(func() {
			for ; !done.Load(); viewings[i].Add(1) {
				if string(o.PlayURL(link(signedWith.Load())).All()) != want {
					t.Error("a viewing got other bytes")
				}
			}
		})
	}
	awaitNewViewings := func() {
		for i := range viewings {
			begun := viewings[i].Load()
			origintest.Eventually(t, "a viewing has ended", func() bool { return t.Failed() || viewings[i].Load() > begun })
		}
	}

	for key := range int64(3) {
		old := o.PlayURL(link(key))
		o.reload(fmt.Sprintf("signing: {keys: [key %d, key %d]}", key+1, key), applied)
		signedWith.Store(key + 1)
		old.All()
		awaitNewViewings()
		o.reload(fmt.Sprintf("signing: {keys: [key %d]}", key+1), applied)
		origintest.Get(t, link(key)).Want(t, http.StatusForbidden)
		old.Segment(0).Want(t, http.StatusForbidden)
	}
	if cut := o.Metric("origin_http_aborted_total"); cut != 0 {
		t.Errorf("%v responses were cut short", cut)
	}
}

func TestSIGHUPSaysWhatItDidAndKeepsPrecedence(t *testing.T) {
	const start = "signing: {keys: [a key]}\nlog: {access: access.log}\n"
	o := serveFrom(t, start, []string{"ORIGIN_CDN_SECRET=from-a-variable"}, "--archive", "films")
	wantStatus := func(status int) {
		t.Helper()
		origintest.Get(t, o.Public+"/raw/x", "X-Origin-Secret", "from-a-variable").Want(t, status)
	}
	wantMetrics := func(succeeded, needRestart float64) {
		t.Helper()
		origintest.Eventually(t, "the metrics tell of the reload", func() bool {
			return o.Metric("origin_config_last_reload_successful") == succeeded && o.Metric("origin_config_pending_restart") == needRestart
		})
	}
	wantMetrics(1, 0)

	for text, why := range map[string]string{
		"cache: {polcy: lru}": "origin.yaml:1: cache.polcy", "": "origin.yaml: is empty", "log: {level: info}\nsigning:": "origin.yaml: signing.keys",
	} {
		o.reload(text, why)
		wantMetrics(0, 0)
		wantStatus(http.StatusForbidden)
	}

	log := filepath.Join(o.cmd.Dir, "access.log")
	if err := os.Rename(log, log+".1"); err != nil {
		t.Fatal(err)
	}
	o.reload("signing: {keys: []}\nlog: {access: access.log}\ncdn: {secret: from-the-file}\narchive: {url: other}\nwindow: {memory: 64MiB}", `"settings":"window.memory"`)
	wantMetrics(1, 1)
	wantStatus(http.StatusNotFound)
	origintest.Eventually(t, "there is a new access log", func() bool {
		text, _ := os.ReadFile(log)
		return strings.Contains(string(text), `"status":404`)
	})

	o.reload("log: {level: warn}", `"settings":"log.access"`)
	if err := o.Signal(syscall.SIGTERM); err != nil || strings.Contains(o.Log(), "shutting down") || !strings.Contains(o.Log(), "a secret has been removed") {
		t.Errorf("it ended with %v, and logged:\n%s", err, o.Log())
	}
}

// The settings come through a pipe, which holds the start until the signal has been sent.
func TestSIGHUPDuringTheStartIsActedOnAfterIt(t *testing.T) {
	folder := t.TempDir()
	o := serve(t, folder, "sh", "-c",
		`mkfifo pipe; { kill -HUP $$; echo 'derive: {ffmpeg: "off"}'; } >pipe & exec "$0" serve --config pipe`, buildOrigin(t))
	origintest.Eventually(t, "the settings are read again", func() bool {
		pipe, err := os.OpenFile(filepath.Join(folder, "pipe"), os.O_WRONLY|syscall.O_NONBLOCK, 0)
		if err == nil {
			defer pipe.Close()
			fmt.Fprint(pipe, "admin: {token: new}")
		}
		return err == nil
	})
	origintest.Eventually(t, "they apply", func() bool { return origintest.Get(t, o.Admin+"/metrics").Status == http.StatusUnauthorized })
}

// The binary is alone in its root, as in the container image.
func TestTimeZonesAreBuiltIn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs namespaces")
	}
	unshare, root := tooltest.Tool(t, "unshare"), t.TempDir()
	if out, err := exec.Command(unshare, "--map-root-user", "true").CombinedOutput(); err != nil {
		t.Skipf("there are no user namespaces: %s", out)
	}
	if err := os.Link(buildOrigin(t), filepath.Join(root, "origin")); err != nil {
		t.Fatal(err)
	}
	o := serve(t, root, "env", "TZ=Asia/Kathmandu", unshare, "--map-root-user", "--root", root, "/origin", "serve")
	if err := o.Signal(syscall.SIGTERM); err != nil || !strings.Contains(o.Log(), `+05:45"`) {
		t.Errorf("it ended with %v, and logged:\n%s", err, o.Log())
	}
}
