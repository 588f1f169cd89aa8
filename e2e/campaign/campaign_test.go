//go:build linux

package campaign

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"origin/internal/tooltest"
)

var (
	seed     = flag.Uint64("seed", 1, "decides the faults")
	duration = flag.Duration("duration", 0, "how long the faults go on; with 0, each comes once")
	given    = flag.String("origin", "", "a binary to test, in place of one built from this checkout")
	steps    = flag.Bool("steps", false, "also step the wall clock of the running origin, which takes a slow build of its own")
	viewers  = flag.Int("viewers", 6, "the size of the crowd")
)

// binaryPath is where the origin under test is built.
var binaryPath string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "campaign")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	binaryPath = filepath.Join(folder, "origin")
	m.Run()
}

func TestCampaign(t *testing.T) {
	Run(t, Options{Binary: build(t), Steppable: *steps && *given == "", Seed: *seed, Duration: *duration, Viewers: *viewers})
}

func TestWhatWasCachedOutlivesAKill(t *testing.T) {
	r := quietRig(t)
	c, o := r.newClient(), r.library.titles[0]
	defer c.close()
	r.requireListed()
	r.eventually(errOperator, func() error {
		if err := c.play(o); err != nil {
			return err
		}
		if files, want := len(r.runs()), len(r.library.current(o).segments); files < want {
			return fmt.Errorf("%d of %d runs are on disk", files, want)
		}
		return nil
	})
	r.stop(syscall.SIGKILL)
	r.start()
	r.must(c.play(o))
	m, err := r.metrics()
	if r.must(err); r.err() != nil || m["origin_archive_bytes_total"] != 0 {
		t.Errorf("%v bytes were read again; error %v", m["origin_archive_bytes_total"], r.err())
	}
}

// quietRig has no crowd and no faults.
func quietRig(t *testing.T, settings ...string) *rig { return newRig(t, build(t), settings...) }

var compile = sync.OnceValues(func() ([]byte, error) {
	args := []string{"-trimpath", "-o", binaryPath, "origin/cmd/origin"}
	if !*steps {
		return exec.Command("go", append([]string{"build"}, args...)...).CombinedOutput()
	}
	command, err := steppableBuild(filepath.Dir(binaryPath), args...)
	if err != nil {
		return nil, err
	}
	return command.CombinedOutput()
})

// build compiles the command, as a user does unless its clock is to be stepped.
func build(t *testing.T) string {
	for _, program := range []string{"unshare", "nsenter", "prlimit"} {
		tooltest.Tool(t, program)
	}
	if *given != "" {
		return *given
	}
	if out, err := compile(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	return binaryPath
}
