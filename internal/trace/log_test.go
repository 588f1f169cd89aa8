package trace

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("the file holds %q (error %v); want %q", got, err, want)
	}
}

func TestALogGoesOnFromTheLastWholeRow(t *testing.T) {
	second := len(format1) - len(`2026-03-01T20:15:30.500Z,"a, b.ts",2000000,0.2500`+"\n")
	for left, rest := range map[int][]Viewing{0: sample, 20: sample, second: sample[1:], second + 30: sample[1:]} {
		path := filepath.Join(t.TempDir(), "trace.csv")
		must(t, os.WriteFile(path, []byte(format1[:left]), 0o600))
		l, err := OpenLog(path, slog.Default(), nil)
		must(t, err)
		for _, v := range rest {
			l.Add(v)
		}
		must(t, l.Close())
		wantFile(t, path, format1)
	}
}

func TestALogStartsAgainWhenItsFolderIsDeleted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "state", "trace.csv")
		l, err := OpenLog(path, slog.Default(), nil)
		must(t, err)
		l.Add(sample[1])
		synctest.Wait()
		must(t, os.RemoveAll(filepath.Dir(path)))
		l.Add(sample[0])
		l.Add(sample[1])
		must(t, l.Close())
		wantFile(t, path, format1)
	})
}

func TestALogLeavesOtherFilesAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes.txt")
	must(t, os.WriteFile(path, []byte("my notes"), 0o600))
	if _, err := OpenLog(path, slog.Default(), nil); err == nil {
		t.Error("a file that is not a trace was opened")
	}
	wantFile(t, path, "my notes")
}
