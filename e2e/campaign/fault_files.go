//go:build linux

package campaign

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// kernelTick is how old a file must be for a write to change its time, before Linux 6.13.
const kernelTick = 10 * time.Millisecond

// A harm damages one file in place.
type harm func(rng *rand.Rand, path string) error

func remove(_ *rand.Rand, path string) error { return os.Remove(path) }

func truncate(rng *rand.Rand, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.Truncate(path, int64(rng.IntN(used(data)+1)*min(rng.IntN(4), 1)))
}

// flip changes a few bits. Half of them are near the start of a page, where a
// database keeps what it trusts most.
func flip(rng *rand.Rand, path string) error {
	data, err := os.ReadFile(path)
	if err != nil || used(data) == 0 {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	for range 1 + rng.IntN(16) {
		at := rng.IntN(used(data))
		if rng.IntN(2) == 0 {
			at = min(at&^4095+rng.IntN(64), len(data)-1)
		}
		if _, err := f.WriteAt([]byte{data[at] ^ 1<<rng.IntN(8)}, int64(at)); err != nil {
			return err
		}
	}
	return nil
}

// used leaves out the zeros at a file's end.
func used(data []byte) int {
	n := len(data)
	for n > 0 && data[n-1] == 0 {
		n--
	}
	return n
}

func harmCache(h harm) func(*step) {
	return func(s *step) {
		files := shuffled(s.rng, s.runs())
		sleep(s.ctx, kernelTick)
		s.harm(h, files[:(len(files)+1)/2])
	}
}

func harmState(h harm) func(*step) { return func(s *step) { s.harm(h, filesIn(s.state)) } }

func (s *step) harm(h harm, files []string) {
	s.events.printf("  harm %d files", len(files))
	for _, path := range files {
		if err := h(s.rng, path); !errors.Is(err, fs.ErrNotExist) { // the origin has just removed it
			s.must(err)
		}
	}
}

// overwriting marks the time in which cache files are changed in place. A response
// can be under way even if its origin is dead, since the kernel still delivers it.
func overwriting(harm func(*step)) func(*step) {
	return func(s *step) {
		s.overwrites.Add(1)
		defer s.overwrites.Add(1)
		harm(s)
	}
}

func removeFolder(s *step) {
	folder := pick(s.rng, append([]string{s.state}, s.disks...))
	s.events.printf("  delete %s", folder)
	_ = os.RemoveAll(folder) // it fails if the origin has put something there meanwhile
}

// filesIn passes over what vanishes while it looks.
func filesIn(folder string) (files []string) {
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files = append(files, path)
		}
		return nil
	})
	return files
}

func (r *rig) runs() (files []string) {
	for _, disk := range r.disks {
		files = append(files, runsOn(disk)...)
	}
	return files
}

// runsOn returns the files of the whole runs in a cache folder.
func runsOn(disk string) []string {
	files, _ := filepath.Glob(filepath.Join(disk, "v1", "??", "*")) // the pattern is sound
	return slices.DeleteFunc(files, func(path string) bool { return strings.HasSuffix(path, ".part") })
}
