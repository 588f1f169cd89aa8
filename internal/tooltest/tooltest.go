// Package tooltest finds what tests need from outside the module: programs such as
// ffmpeg, and sample files.
package tooltest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Tool returns the path of a program, from the checkout's bin folder or else
// from PATH. If there is none it calls [Missing].
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, found := Find(t, name)
	if !found {
		Missing(t, name+" is not installed; `make test` installs it")
	}
	return path
}

// Find is like Tool, for a program that `make test` cannot always install.
func Find(t testing.TB, name string) (path string, found bool) {
	t.Helper()
	for _, candidate := range []string{filepath.Join(Checkout(t), "bin", name), name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, true
		}
	}
	return "", false
}

// Missing ends a test that lacks something it needs. That is a skip, unless CI
// or REQUIRE_TOOLS is set: there, a green run must mean that everything ran.
func Missing(t testing.TB, message string) {
	t.Helper()
	if os.Getenv("CI") != "" || os.Getenv("REQUIRE_TOOLS") != "" {
		t.Fatal(message)
	}
	t.Skip(message)
}

// Shared returns the path of rel in the folder "shared" beside the checkout, which
// holds samples that are not part of the project. If that path is absent the test
// skips, or fails if REQUIRE_SHARED is set, as it is in .ci/run. REQUIRE_TOOLS does
// not count, since `make test` must pass in a plain clone.
func Shared(t testing.TB, rel string) string {
	t.Helper()
	path := filepath.Join(Checkout(t), "..", "shared", rel)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("REQUIRE_SHARED") != "" {
			t.Fatalf("REQUIRE_SHARED is set, and a sample is missing: %v", err)
		}
		t.Skipf("this test needs samples from the folder ../shared: %v", err)
	}
	return path
}

// startDir is taken before any test can change the working directory.
var startDir, errStartDir = os.Getwd()

// Checkout returns the folder that holds the module's go.mod.
func Checkout(t testing.TB) string {
	t.Helper()
	if errStartDir != nil {
		t.Fatal(errStartDir)
	}
	for dir := startDir; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatalf("no go.mod in or above %s", startDir)
		}
	}
}
