// Package tooltest finds the programs that tests run, such as ffmpeg.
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
	for _, candidate := range []string{filepath.Join(Checkout(t), "bin", name), name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name+" is not installed; `make test` installs it")
	return ""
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
