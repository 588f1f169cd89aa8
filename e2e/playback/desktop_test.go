package playback

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"origin/internal/tooltest"
)

// programs are the names under which each browser may be installed.
var programs = map[string][]string{
	chromium: {"chromium", "chromium-browser", "google-chrome"},
	firefox:  {"firefox-esr", "firefox"},
}

// Firefox runs WebAudio only if it has a sound device, which on Linux a PulseAudio of its own provides.
const firefoxNeedsPulseAudio = runtime.GOOS == "linux"

// browserPath returns "" if the browser is not installed.
func browserPath(name string) string {
	for _, program := range programs[name] {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	return ""
}

func needBrowser(t *testing.T, name string) {
	t.Helper()
	if browserPath(name) == "" {
		tooltest.Missing(t, name+" is not installed; `make test` installs it")
	}
	if name == firefox && firefoxNeedsPulseAudio {
		tooltest.Tool(t, "pulseaudio")
	}
}

// A desktop runs a browser in a home folder of its own. The browser resolves no
// names, so it reaches only the test's servers.
type desktop struct {
	home string
	// ctx ends with the test, or when a program ends or cannot start.
	ctx     context.Context
	fail    context.CancelCauseFunc
	running sync.WaitGroup
}

func newDesktop(t *testing.T) *desktop {
	t.Helper()
	home, err := os.MkdirTemp("", "desktop-") //nolint:usetesting // t.TempDir is too long a path for a socket
	if err != nil {
		t.Fatal(err)
	}
	d := &desktop{home: home}
	d.ctx, d.fail = context.WithCancelCause(t.Context())
	t.Cleanup(func() {
		d.running.Wait()
		_ = os.RemoveAll(home)
	})
	return d
}

func (d *desktop) start(program string, args ...string) {
	cmd := exec.CommandContext(d.ctx, program, args...)
	cmd.Env = append(os.Environ(), "HOME="+d.home, "TMPDIR="+d.home, "XDG_RUNTIME_DIR="+d.home, "PULSE_SERVER=unix:"+d.soundSocket())
	// A browser is many processes, and all must be gone before its folder is removed.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = 10 * time.Second
	d.running.Go(func() {
		out, err := cmd.CombinedOutput()
		d.fail(fmt.Errorf("%s ended (%w):\n%s", program, err, out))
	})
}

func (d *desktop) openChromium(url string) {
	flags := []string{
		"--headless", "--user-data-dir=" + d.home, "--window-size=1280,800", "--no-first-run",
		"--disable-gpu", "--disable-dev-shm-usage", "--autoplay-policy=no-user-gesture-required", "--disable-audio-output",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // Chromium will not start as root otherwise.
	}
	d.start(browserPath(chromium), append(flags, url)...)
}

const firefoxPreferences = `
user_pref("media.autoplay.default", 0);
user_pref("network.dns.disabled", true);
user_pref("network.proxy.type", 0);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("browser.preonboarding.enabled", false);
user_pref("browser.aboutwelcome.enabled", false);
user_pref("browser.startup.homepage_override.mstone", "ignore");
`

func (d *desktop) openFirefox(url string) {
	if err := os.WriteFile(filepath.Join(d.home, "user.js"), []byte(firefoxPreferences), 0o600); err != nil {
		d.fail(err)
	}
	if firefoxNeedsPulseAudio {
		d.startSoundServer()
	}
	d.start(browserPath(firefox), "--headless", "--no-remote", "--profile", d.home, url)
}

func (d *desktop) soundSocket() string { return filepath.Join(d.home, "sound") }

// startSoundServer returns once there is a sound device, which discards what it is given.
func (d *desktop) startSoundServer() {
	d.start("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--realtime=no", "--high-priority=no",
		"--load=module-null-sink norewinds=1 rate=48000", "--load=module-native-protocol-unix auth-anonymous=1 socket="+d.soundSocket())
	for d.ctx.Err() == nil {
		if _, err := os.Stat(d.soundSocket()); err == nil {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
}
