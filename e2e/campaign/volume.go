//go:build linux

package campaign

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

const volumeSize = 32 << 20

// A volume is a small file system that only the origin has mounted, and that can
// therefore be filled. It is a tmpfs in a user and mount namespace. Where the
// system allows none, it is a plain folder.
type volume struct {
	inside, outside string   // its path for the origin, and for the campaign
	enter           []string // the wrapper that runs a command beside it
}

func newVolume(t testing.TB) volume {
	folder := t.TempDir()
	// The namespace outlives each origin, and ends when its holder's input does.
	holder := exec.Command("unshare", "--user", "--map-root-user", "--mount",
		"sh", "-c", `mount -t tmpfs -o size="$0" tmpfs "$1" && echo mounted && exec cat`, strconv.Itoa(volumeSize), folder)
	input, errIn := holder.StdinPipe()
	output, errOut := holder.StdoutPipe()
	holder.Stderr = holder.Stdout
	if err := errors.Join(errIn, errOut, holder.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = input.Close()
		_ = holder.Wait() // if it failed, that has been logged
	})
	if line, _ := bufio.NewReader(output).ReadString('\n'); line != "mounted\n" {
		t.Logf("no file system can be filled here, so a limit on the size of files stands in for that: %s", line)
		return volume{inside: folder, outside: folder}
	}
	pid := strconv.Itoa(holder.Process.Pid)
	return volume{
		inside: folder, outside: filepath.Join("/proc", pid, "root", folder),
		enter: []string{"nsenter", "--target", pid, "--user", "--mount", "--preserve-credentials"},
	}
}

func (v volume) fillable() bool { return v.enter != nil }

func (v volume) ballast() string { return filepath.Join(v.outside, "ballast") }

// fill takes all the room that is left.
func (v volume) fill() error {
	var fs unix.Statfs_t
	if err := unix.Statfs(v.outside, &fs); err != nil || fs.Type != unix.TMPFS_MAGIC || int64(fs.Blocks)*fs.Bsize != volumeSize {
		return errors.Join(fmt.Errorf("%s is not the campaign's own file system", v.outside), err)
	}
	f, err := os.OpenFile(v.ballast(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer f.Close()
	for zeros := make([]byte, 256<<10); err == nil; {
		_, err = f.Write(zeros)
	}
	if errors.Is(err, syscall.ENOSPC) {
		return nil
	}
	return err
}
