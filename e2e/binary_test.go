package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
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

// process is an origin in a process of its own.
type process struct {
	*origintest.Origin
	// signal sends a signal, and returns how the process then ended.
	signal func(os.Signal) error
}

// serve runs a command that starts an origin, in a folder and on free ports.
func serve(t *testing.T, folder string, command ...string) process {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = folder
	cmd.Env = append(archivetest.Environ(), "ORIGIN_LISTEN=127.0.0.1:0", "ORIGIN_ADMIN_LISTEN=127.0.0.1:0", "ORIGIN_LOG_FORMAT=json")
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	log := bufio.NewReader(stderr)
	var logging sync.WaitGroup
	wait := sync.OnceValue(func() error {
		logging.Wait()
		return cmd.Wait()
	})
	p := process{signal: func(s os.Signal) error {
		_ = cmd.Process.Signal(s) // it may have ended already
		return wait()
	}}
	t.Cleanup(func() { _ = p.signal(os.Kill) })

	for p.Origin == nil {
		line, err := log.ReadBytes('\n')
		fmt.Fprintf(t.Output(), "%s", line)
		if err != nil {
			t.Fatalf("the origin ended at its start: %v", wait())
		}
		var entry struct{ Msg, Public, Admin string }
		if json.Unmarshal(line, &entry) == nil && entry.Msg == "serving" {
			p.Origin = origintest.At(t, entry.Public, entry.Admin, filepath.Join(folder, "archive"))
		}
	}
	logging.Go(func() { _, _ = io.Copy(t.Output(), log) })
	return p
}
