package volume

import (
	"log/slog"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
)

func FuzzParseName(f *testing.F) {
	f.Add(Name{ID: chunks.Stream{Title: 7, Source: 1, Chunks: 100}.Chunk(3), Size: 188, Sum: 99}.String())
	for _, field := range []string{"", "00", "01", "A", "+1", "100000000", "1-1"} {
		f.Add("0000000000000007-0000000000000001-" + field + "-64-3-bc-00000063")
	}
	f.Fuzz(func(t *testing.T, s string) {
		if n, ok := parseName(s); ok && (n.String() != s || n.Footprint() < n.Size || n.Size <= 0) {
			t.Errorf("%q was read as %+v", s, n)
		}
	})
}

// A quota takes privileges to set up, so this has only the errors that a probe would meet.
func TestADiskOverItsQuotaIsOnlyFull(t *testing.T) {
	for errno, want := range map[syscall.Errno]bool{syscall.ENOSPC: true, syscall.EDQUOT: true, syscall.EROFS: false, syscall.EIO: false} {
		if got := outOfSpace(&os.PathError{Op: "write", Path: "probe", Err: errno}); got != want {
			t.Errorf("%q counts as full: %v; want %v", errno, got, want)
		}
	}
}

// Whenever the write comes, it must fail the checksum or else change the stamp.
func TestAWriteDuringVerificationIsNoticed(t *testing.T) {
	data := make([]byte, 32<<20)
	e := File{Name{Size: int64(len(data)), Sum: Checksum(chunks.ID{}, data)}, t.TempDir()}
	must(t, os.Mkdir(filepath.Dir(e.Path()), 0o750))
	must(t, os.WriteFile(e.Path(), data, 0o600))
	must(t, os.Chtimes(e.Path(), time.Time{}, time.Now().Add(-time.Hour)))
	other, err := os.OpenFile(e.Path(), os.O_WRONLY, 0)
	must(t, err)
	defer other.Close()
	written := make(chan error)
	time.AfterFunc(2*time.Millisecond, func() {
		_, err := other.WriteString("rot")
		written <- err
	})
	f, verified, err := e.Open(0)
	must(t, <-written)
	if err == nil {
		defer f.Close()
		if e.Unchanged(f, verified) == nil {
			t.Error("the damaged file counts as verified")
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAFailedChangeMakesADiskReadOnlyOnlyOnceItIsScanned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := New(t.TempDir(), 1, slog.New(slog.DiscardHandler), NewMetrics(nil))
		must(t, v.Open())
		defer v.Close()
		fail := func() { v.Fail("00", "write", syscall.EROFS) }
		offline := func() { v.TakeOffline(errHung) }
		recoverWrites := func() { v.RecoverWrites() }
		for i, step := range []struct {
			do   func()
			want State
		}{
			{fail, Offline},
			{v.BeginScan, Scanning},
			{v.EndScan, Online},
			{fail, ReadOnly},
			{recoverWrites, ReadOnly},
			{func() { time.Sleep(failurePause) }, ReadOnly},
			{recoverWrites, Online},
			{offline, Offline},
			{v.BeginScan, Scanning},
			{fail, Scanning},
			{v.EndScan, ReadOnly},
			{offline, Offline},
			{v.BeginScan, Scanning},
			{offline, Offline},
			{v.EndScan, Offline},
		} {
			if step.do(); v.State() != step.want {
				t.Fatalf("after step %d the state is %d; want %d", i, v.State(), step.want)
			}
		}
	})
}
