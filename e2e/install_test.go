package e2e

import (
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

func run(t *testing.T, folder, program string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
}

// wantPlaying has ffmpeg decode a title through an origin.
func wantPlaying(t *testing.T, o origintest.Process, key string) {
	t.Helper()
	run(t, "", tooltest.Tool(t, "ffmpeg"), "-nostdin", "-xerror", "-i", o.MasterURL(key), "-t", "8", "-map", "0:v:0", "-f", "null", "-")
}

// The package is unpacked into a folder, so that the test changes nothing on the
// machine. It is started as its own unit and settings say, moved into there.
func TestTheDebianPackagePlaysATitle(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the package is for Linux")
	}
	dpkg, dist, root := tooltest.Tool(t, "dpkg-deb"), t.TempDir(), t.TempDir()
	run(t, tooltest.Checkout(t), "scripts/dist", "v1.2.3", dist, "linux/"+runtime.GOARCH)
	deb := "origin_1.2.3_" + runtime.GOARCH + ".deb"
	run(t, dist, dpkg, "--extract", deb, root)

	move := strings.NewReplacer("/etc/", root+"/etc/", "/var/", root+"/var/", "/usr/", root+"/usr/")
	settings := filepath.Join(root, "etc/origin/origin.yaml")
	if err := os.WriteFile(settings, []byte(move.Replace(readFile(t, settings))), 0o600); err != nil {
		t.Fatal(err)
	}
	unit := readFile(t, filepath.Join(root, "lib/systemd/system/origin.service"))
	_, start, _ := strings.Cut(unit, "ExecStart=")
	start, _, _ = strings.Cut(start, "\n")

	o := serve(t, root, strings.Fields(move.Replace(start))...)
	o.Archive = filepath.Join(root, "var/lib/origin/archive")
	o.Put("film.ts", []byte(readFile(t, mediatest.Encode(t, "film.ts"))))
	wantPlaying(t, o, "film.ts")

	notices := readFile(t, filepath.Join(root, "usr/share/doc/origin/NOTICES"))
	info, err := buildinfo.ReadFile(filepath.Join(root, "usr/bin/origin"))
	if err != nil {
		t.Fatal(err)
	}
	for _, module := range info.Deps {
		if !strings.Contains(notices, " "+module.Path+" "+module.Version+": ") {
			t.Errorf("NOTICES lacks %s", module.Path)
		}
	}
	if !strings.Contains(unit, "\nExecReload=/bin/kill -HUP $MAINPID\n") {
		t.Error("the unit does not reload")
	}

	if err := o.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	run(t, dist, dpkg, "--control", deb, "control")
	run(t, dist, "env", "DPKG_ROOT="+root, "control/postrm", "purge")
	for path, stays := range map[string]bool{"var/lib/origin/archive/film.ts": true, "var/cache/origin/v1": false} {
		if _, err := os.Stat(filepath.Join(root, path)); (err == nil) != stays {
			t.Errorf("after a purge, %s gives %v", path, err)
		}
	}
	run(t, dist, tooltest.Tool(t, "lintian"), "--fail-on", "error", deb)
}

func TestAFreshClonePlaysTheDemo(t *testing.T) {
	checkout, clone := tooltest.Checkout(t), t.TempDir()
	if _, err := os.Stat(filepath.Join(checkout, ".git")); err != nil {
		t.Skip("this is not a git checkout")
	}
	run(t, "", tooltest.Tool(t, "git"), "clone", "--quiet", "--depth", "1", "file://"+checkout, clone)
	run(t, clone, "go", "build", "-trimpath", "./cmd/origin")
	o := serve(t, clone, filepath.Join(clone, "origin"), "serve", "--demo")
	wantPlaying(t, o, "first-light.ts")
}
