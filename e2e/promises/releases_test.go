// Package promises tests the two promises against the binaries of earlier releases:
//
//  1. A program written against a release keeps working in every later one.
//  2. What a release stored opens whole later, and its URLs and tokens keep working.
//
// What is expected comes from running the release, never from a list kept here.
package promises

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"origin/internal/tooltest"
)

// releases are the released commits, oldest first. Add a line for each new one.
var releases = []string{
	"66309783472b6a9572c5a42e9fd31530c4b94dff",
}

// build is a compiled origin, with the settings file that came with it.
type build struct{ binary, settings string }

// builds holds what has been compiled, by commit. The working tree's is under "".
var builds struct {
	sync.Mutex
	folder   string
	byCommit map[string]build
}

func TestMain(m *testing.M) {
	var err error
	if builds.folder, err = os.MkdirTemp("", "origin-promises-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(builds.folder)
	builds.byCommit = map[string]build{}
	m.Run()
}

// forEachRelease runs a subtest for each release. The current binary is given that
// release's settings file, as it is after an upgrade.
func forEachRelease(t *testing.T, test func(t *testing.T, released, current build)) {
	t.Parallel()
	for _, commit := range releases {
		t.Run(commit[:7], func(t *testing.T) {
			t.Parallel()
			released := compile(t, commit)
			test(t, released, build{binary: compile(t, "").binary, settings: released.settings})
		})
	}
}

func compile(t *testing.T, commit string) build {
	t.Helper()
	builds.Lock()
	defer builds.Unlock()
	if b, ok := builds.byCommit[commit]; ok {
		return b
	}
	source := tooltest.Checkout(t)
	if commit == "" {
		trackSources(t, source)
	} else {
		source = export(t, commit)
	}
	b := build{filepath.Join(builds.folder, "origin"+commit), filepath.Join(source, "configs", "origin.yaml")}
	mustRun(t, source, "go", "build", "-trimpath", "-buildvcs=false", "-o", b.binary, "./cmd/origin")
	builds.byCommit[commit] = b
	return b
}

// export returns a folder with a commit's files.
func export(t *testing.T, commit string) string {
	t.Helper()
	git, checkout := tooltest.Tool(t, "git"), tooltest.Checkout(t)
	if exec.CommandContext(t.Context(), git, "-C", checkout, "cat-file", "-e", commit+"^{commit}").Run() != nil {
		tooltest.Missing(t, "the git history lacks the release "+commit+"; use a full clone, or run `git fetch --unshallow`")
	}
	tar := filepath.Join(t.TempDir(), "source.tar")
	mustRun(t, checkout, git, "archive", "--prefix", commit+"/", "--output", tar, commit)
	mustRun(t, builds.folder, tooltest.Tool(t, "tar"), "-xf", tar)
	return filepath.Join(builds.folder, commit)
}

// trackSources lists the source folders, so that `go test` does not reuse a cached
// result after a change to a package that only the binary imports.
func trackSources(t *testing.T, checkout string) {
	t.Helper()
	for _, folder := range []string{"cmd", "internal"} {
		if err := filepath.WalkDir(filepath.Join(checkout, folder), func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
			t.Fatal(err)
		}
	}
}

func mustRun(t *testing.T, folder, program string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = folder
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
}
