// Package ffmpegtest makes programs that stand in for an ffmpeg that misbehaves.
package ffmpegtest

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"origin/internal/tooltest"
)

// StandIn returns the path of an ffmpeg that describes itself as the real one does, and has
// the real ffprobe beside it, but runs a shell script when it is given an input. There,
// $ffmpeg is the real one and $output is the last argument.
func StandIn(t testing.TB, script string) string {
	t.Helper()
	path := Script(t, "ffmpeg", fmt.Sprintf(`ffmpeg='%s'
case " $* " in *" -i "*) ;; *) exec "$ffmpeg" "$@" ;; esac
for output; do :; done
%s`, tooltest.Tool(t, "ffmpeg"), script))
	if err := os.Symlink(tooltest.Tool(t, "ffprobe"), filepath.Join(filepath.Dir(path), "ffprobe")); err != nil {
		t.Fatal(err)
	}
	return path
}

// Script returns the path of a shell script, alone in a temporary folder.
func Script(t testing.TB, name, script string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	// A process that another test forked meanwhile would hold the file open for writing, and
	// it could not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}
