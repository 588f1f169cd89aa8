package stream

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// link records what it is sent, and how.
type link struct {
	got     bytes.Buffer
	largest int64
	sources map[io.ReaderAt]bool // of the sections that it was given
}

func (l *link) Write(p []byte) (int, error) {
	l.largest = max(l.largest, int64(len(p)))
	return l.got.Write(p)
}

func (l *link) ReadFrom(src io.Reader) (int64, error) {
	file, _, size := src.(*io.SectionReader).Outer()
	l.largest, l.sources[file] = max(l.largest, size), true
	return l.got.ReadFrom(src)
}

func TestSmoothingKeepsTheRateAndTheWayToSendfile(t *testing.T) {
	content := strings.Repeat("0123456789", 100_000)
	file := strings.NewReader("skipped" + content)
	for name, src := range map[string]func() io.Reader{
		"RAM":  func() io.Reader { return bytes.NewReader([]byte(content)) },
		"disk": func() io.Reader { return io.NewSectionReader(file, 7, int64(len(content))) },
	} {
		synctest.Test(t, func(t *testing.T) {
			l, start := &link{sources: map[io.ReaderAt]bool{}}, time.Now()
			_, err := io.Copy(&smoother{ctx: t.Context(), w: l, rate: 500_000, burst: 25_000, due: start}, src())
			if took := time.Since(start); err != nil || l.got.String() != content || took != 2*time.Second-burstTime || l.largest != 25_000 {
				t.Errorf("%s: %d bytes took %v, in bursts of up to %d: %v", name, l.got.Len(), took, l.largest, err)
			}
			if l.sources[file] != (name == "disk") {
				t.Errorf("%s: the link was given sections of %v", name, l.sources)
			}
		})
	}
}

func TestSmoothingStopsAtAFileThatIsShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &smoother{ctx: t.Context(), w: io.Discard, rate: 100, burst: 4}
		if n, err := io.Copy(s, io.NewSectionReader(strings.NewReader("0123456789"), 0, 100)); n != 10 || err != nil {
			t.Errorf("got %d, %v", n, err)
		}
	})
}
