package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// built is the command, once a test has needed it.
var built struct {
	once           sync.Once
	folder, binary string
}

func TestMain(m *testing.M) {
	m.Run()
	_ = os.RemoveAll(built.folder)
}

// buildOrigin compiles the command, as a user does.
func buildOrigin(t *testing.T) string {
	t.Helper()
	built.once.Do(func() {
		var err error
		if built.folder, err = os.MkdirTemp("", "origin-e2e-"); err != nil { //nolint:usetesting // it outlives this test
			t.Fatal(err)
		}
		binary := filepath.Join(built.folder, "origin")
		run(t, tooltest.Checkout(t), "go", "build", "-trimpath", "-o", binary, "./cmd/origin")
		built.binary = binary
	})
	if built.binary == "" {
		t.Fatal("the command could not be built; the first test that needed it says why")
	}
	return built.binary
}

// serve runs a command that starts an origin, in a folder and on free ports. ffmpeg is off
// unless the command sets ORIGIN_DERIVE_FFMPEG.
func serve(t *testing.T, folder string, command ...string) origintest.Process {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Env = folder, append(archivetest.Environ(), "ORIGIN_DERIVE_FFMPEG=off")
	return origintest.Spawn(t, cmd)
}
