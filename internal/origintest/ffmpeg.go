package origintest

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"origin/internal/tooltest"
)

// FFmpeg is the real ffmpeg behind a script that can make its encodes go wrong.
type FFmpeg struct {
	Path string // for derive.ffmpeg

	t      testing.TB
	folder string
}

// A Mode is what an FFmpeg does when it is asked for a track.
type Mode string

// The modes.
const (
	Work Mode = "work"
	// Hang reports that a second is done, and goes on only when the mode is Work.
	Hang Mode = "hang"
	// OthersWork is Work for new encodes, while those that hang stay so.
	OthersWork Mode = "others-work"
	Crash      Mode = "crash"
	// Half reports success, and leaves the first half of the file.
	Half    Mode = "half"
	NoSpace Mode = "no-space"
)

// NewFFmpeg returns one that starts in a mode.
func NewFFmpeg(t testing.TB, mode Mode) *FFmpeg {
	t.Helper()
	folder := t.TempDir()
	f := &FFmpeg{Path: filepath.Join(folder, "ffmpeg"), t: t, folder: folder}
	// A script that a test wrote could not be run while a forked child still had it open.
	script := filepath.Join(tooltest.Checkout(t), "internal/origintest/testdata/ffmpeg")
	if err := errors.Join(os.Symlink(script, f.Path), os.Symlink(tooltest.Tool(t, "ffmpeg"), filepath.Join(folder, "real"))); err != nil {
		t.Fatal(err)
	}
	f.Set(mode)
	return f
}

// Set changes the mode all at once.
func (f *FFmpeg) Set(mode Mode) {
	f.t.Helper()
	next := filepath.Join(f.folder, "next")
	if err := errors.Join(os.WriteFile(next, []byte(mode), 0o600), os.Rename(next, filepath.Join(f.folder, "mode"))); err != nil {
		f.t.Fatal(err)
	}
}

// Encodes returns the process id of each encode that has begun.
func (f *FFmpeg) Encodes() (pids []int) {
	runs, _ := os.ReadFile(filepath.Join(f.folder, "runs")) // it is missing before the first
	for field := range strings.FieldsSeq(string(runs)) {
		pid, _ := strconv.Atoi(field)
		pids = append(pids, pid)
	}
	return pids
}

// Running reports whether the nth encode's process is still there.
func (f *FFmpeg) Running(n int) bool {
	pid := f.Encodes()[n]
	if stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat"); strings.Contains(string(stat), ") Z ") {
		return false // an orphan that nothing has reaped
	}
	return syscall.Kill(pid, 0) == nil
}
