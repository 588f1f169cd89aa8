//go:build linux

package campaign

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"
)

// The system's clock is not the campaign's to set, and the origin has no hook for it.
// So the origin is built with a package time that adds an offset to the wall reading,
// and leaves the monotonic one alone, as a step of the real clock does.

// offsetVariable names the file that holds the offset, as an int64 of seconds.
const offsetVariable = "CAMPAIGN_CLOCK_OFFSET"

// clockReading is the start of time.Now.
const clockReading = "func Now() Time {\n\tsec, nsec, mono := runtimeNow()\n"

// offsetSource joins package time. It maps the file, so that the clock needs
// no descriptor when a fault has left none.
const offsetSource = `package time

import (
	"syscall"
	"unsafe"
)

var wallOffset = func() *int64 {
	path, ok := syscall.Getenv("` + offsetVariable + `")
	if !ok {
		return new(int64)
	}
	fd, err := syscall.Open(path, syscall.O_RDONLY, 0)
	if err != nil {
		panic("open " + path + ": " + err.Error())
	}
	defer syscall.Close(fd)
	shared, err := syscall.Mmap(fd, 0, 8, syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil {
		panic("map " + path + ": " + err.Error())
	}
	return (*int64)(unsafe.Pointer(&shared[0]))
}()
`

// steppableBuild returns a `go build` of programs that obey a wallClock, and keeps its
// files in folder. It compiles all that imports time anew, which takes minutes once.
func steppableBuild(folder string, args ...string) (*exec.Cmd, error) {
	installed, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return nil, fmt.Errorf("go env GOROOT: %w", err)
	}
	// No overlay may reach into the module cache, where a downloaded toolchain lies.
	root := filepath.Join(folder, "goroot")
	if err := os.Symlink(strings.TrimSpace(string(installed)), root); err != nil {
		return nil, err
	}
	original := filepath.Join(root, "src/time/time.go")
	source, err := os.ReadFile(original)
	if err != nil {
		return nil, err
	}
	if bytes.Count(source, []byte(clockReading)) != 1 {
		return nil, fmt.Errorf("time.Now does not begin with %q in this Go; adapt clockReading", clockReading)
	}
	patched, added, overlay := filepath.Join(folder, "time.go"), filepath.Join(folder, "offset.go"), filepath.Join(folder, "overlay.json")
	replacements, err := json.Marshal(map[string]map[string]string{
		"Replace": {original: patched, filepath.Join(root, "src/time/offset.go"): added},
	})
	build := exec.Command(filepath.Join(root, "bin/go"), append([]string{"build", "-overlay", overlay}, args...)...)
	build.Env = append(os.Environ(), "GOROOT="+root)
	return build, errors.Join(err,
		os.WriteFile(patched, bytes.Replace(source, []byte(clockReading), []byte(clockReading+"\tsec += *wallOffset\n"), 1), 0o600),
		os.WriteFile(added, []byte(offsetSource), 0o600),
		os.WriteFile(overlay, replacements, 0o600))
}

// A wallClock is that of each steppable program with the variable in its environment.
// Like a machine's, it stays as it was set when a program starts again.
type wallClock struct {
	variable string
	seconds  *atomic.Int64
}

func newWallClock(t testing.TB) wallClock {
	f, err := os.Create(filepath.Join(t.TempDir(), "offset"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if err := f.Truncate(8); err != nil {
		t.Fatal(err)
	}
	// A write to the file could be seen half done.
	shared, err := syscall.Mmap(int(f.Fd()), 0, 8, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(shared) })
	return wallClock{offsetVariable + "=" + f.Name(), (*atomic.Int64)(unsafe.Pointer(&shared[0]))}
}

// offset is how far the clock is ahead of the system's.
func (c wallClock) offset() time.Duration { return time.Duration(c.seconds.Load()) * time.Second }

func (c wallClock) step(by time.Duration) { c.seconds.Add(int64(by / time.Second)) }
