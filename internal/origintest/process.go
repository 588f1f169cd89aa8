package origintest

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
)

// Process is an origin in a process of its own.
type Process struct {
	*Origin
	// Signal sends a signal, and returns how the process then ended.
	Signal func(os.Signal) error
	// Log returns what it has logged since it began to serve.
	Log func() string
}

// transcript is text that can be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text []byte
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	return len(p), nil
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}

// Spawn starts a command that runs `origin serve`, and waits until it is serving. Its
// log goes to the test's output, and the end of the test kills it.
func Spawn(t testing.TB, cmd *exec.Cmd) Process {
	t.Helper()
	cmd.Env = append(cmd.Environ(), "ORIGIN_LISTEN=127.0.0.1:0", "ORIGIN_ADMIN_LISTEN=127.0.0.1:0", "ORIGIN_LOG_FORMAT=json")
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var logging sync.WaitGroup
	wait := sync.OnceValue(func() error {
		logging.Wait()
		return cmd.Wait()
	})
	p := Process{Signal: func(s os.Signal) error {
		_ = cmd.Process.Signal(s) // wait tells if it had ended already
		return wait()
	}}
	t.Cleanup(func() { _ = p.Signal(os.Kill) })

	log := bufio.NewReader(stderr)
	for p.Origin == nil {
		line, err := log.ReadBytes('\n')
		fmt.Fprintf(t.Output(), "%s", line)
		if err != nil {
			t.Fatalf("the origin ended at its start: %v", wait())
		}
		var entry struct{ Msg, Public, Admin string }
		if json.Unmarshal(line, &entry) == nil && entry.Msg == "serving" {
			p.Origin = At(t, entry.Public, entry.Admin, filepath.Join(cmd.Dir, "archive"))
		}
	}
	kept := new(transcript)
	p.Log = kept.String
	logging.Go(func() { _, _ = io.Copy(io.MultiWriter(t.Output(), kept), log) })
	return p
}
