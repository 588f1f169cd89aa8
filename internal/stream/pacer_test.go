package stream

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/body"
)

// link records what it is sent, and how.
type link struct {
	body.Writer
	largest  int64
	fromFile int64
}

func (l *link) Write(p []byte) (int, error) {
	l.largest = max(l.largest, int64(len(p)))
	return l.Writer.Write(p)
}

func (l *link) WriteFile(f *os.File, offset, length int64) (int64, error) {
	l.largest, l.fromFile = max(l.largest, length), l.fromFile+length
	return l.Writer.WriteFile(f, offset, length)
}

func (*link) SendsFiles() bool { return true }

func fileOf(t *testing.T, content string) *os.File {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	return f
}

func TestSmoothingKeepsTheRateAndTheWayToSendfile(t *testing.T) {
	content := strings.Repeat("0123456789", 100_000)
	file := fileOf(t, "skipped"+content)
	for _, fromFile := range []int64{0, int64(len(content))} {
		synctest.Test(t, func(t *testing.T) {
			var got bytes.Buffer
			l, start := &link{Writer: body.Copying(&got)}, time.Now()
			s := &pacer{Writer: l, ctx: t.Context(), rate: 500_000, burst: 25_000, due: start}
			var err error
			if fromFile > 0 {
				_, err = s.WriteFile(file, 7, fromFile)
			} else {
				_, err = s.Write([]byte(content))
			}
			if took := time.Since(start); err != nil || got.String() != content || took != 2*time.Second-burstTime || l.largest != 25_000 {
				t.Errorf("%d bytes took %v, in bursts of up to %d: %v", got.Len(), took, l.largest, err)
			}
			if l.fromFile != fromFile || !s.SendsFiles() {
				t.Errorf("the link was given %d bytes as parts of a file; want %d", l.fromFile, fromFile)
			}
		})
	}
}

func TestSmoothingStopsAtAFileThatIsShort(t *testing.T) {
	file := fileOf(t, "0123456789")
	synctest.Test(t, func(t *testing.T) {
		s := &pacer{Writer: body.Discard, ctx: t.Context(), rate: 100, burst: 4}
		if n, err := s.WriteFile(file, 0, 100); n != 10 || err != nil {
			t.Errorf("got %d, %v", n, err)
		}
	})
}
