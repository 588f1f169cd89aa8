package promises

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/origintest"
)

// site is where a binary runs: a working folder, and ORIGIN_ variables.
type site struct {
	folder string
	env    []string
}

func newSite(t *testing.T, env ...string) site { return site{t.TempDir(), env} }

func (s site) with(env ...string) site { return site{s.folder, slices.Concat(s.env, env)} }

func (s site) command(t *testing.T, b build, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), b.binary, args...)
	cmd.Dir = s.folder
	inherited := slices.DeleteFunc(archivetest.Environ(), func(v string) bool { return strings.HasPrefix(v, "ORIGIN_") })
	inherited = append(inherited, "PATH=") // so that no build finds ffmpeg; a release refuses the setting
	cmd.Env = slices.Concat(inherited, s.env, []string{"ORIGIN_LISTEN=127.0.0.1:0", "ORIGIN_ADMIN_LISTEN=127.0.0.1:0"})
	return cmd
}

// try runs a command to its end, and returns its standard output.
func (s site) try(t *testing.T, b build, args ...string) ([]byte, error) {
	cmd := s.command(t, b, args...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("origin %s: %w: %s", strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return out, err
}

// run is try for a command that must succeed.
func (s site) run(t *testing.T, b build, args ...string) []byte {
	t.Helper()
	out, err := s.try(t, b, args...)
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return out
}

// write puts a file into the site's folder.
func (s site) write(t *testing.T, name string, content []byte) {
	t.Helper()
	path := filepath.Join(s.folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

// server is a running `origin serve`.
type server struct {
	*origintest.Origin
	site
	// stop shuts it down as an operator does, and waits for a clean exit.
	stop func()
}

func (s site) serve(t *testing.T, b build) server {
	t.Helper()
	p := origintest.Spawn(t, s.command(t, b, "serve", "--config", b.settings))
	return server{Origin: p.Origin, site: s, stop: func() {
		t.Helper()
		if err := p.Signal(os.Interrupt); err != nil {
			t.Fatalf("the origin did not stop cleanly: %v", err)
		}
	}}
}

// get returns the JSON at a path of the admin API.
func (s server) get(t *testing.T, path string) map[string]any {
	t.Helper()
	return decode[map[string]any](t, s.Ask(http.MethodGet, "/api/v1"+path).Want(t, http.StatusOK).Body)
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%v in %.200q", err, text)
	}
	return value
}
