package ffmpeg

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"time"
)

// progressPipe is the first of a child's extra files.
const progressPipe = "pipe:3"

// Progress is how much ffmpeg has written.
type Progress struct {
	Time   time.Duration
	Frames int64 // of the first video output
	Bytes  int64 // of the first output
}

// readProgress reports each group of key=value lines that -progress writes. A value that
// is "N/A", or less than before, is passed over.
func readProgress(r io.Reader, report func(Progress)) {
	var p Progress
	for lines := bufio.NewScanner(r); lines.Scan(); {
		key, value, _ := strings.Cut(lines.Text(), "=")
		n, _ := strconv.ParseInt(strings.TrimSpace(value), 10, 64)
		switch key {
		case "frame":
			p.Frames = max(p.Frames, n)
		case "total_size":
			p.Bytes = max(p.Bytes, n)
		case "out_time_us":
			p.Time = max(p.Time, time.Duration(n)*time.Microsecond)
		case "progress":
			report(p)
		}
	}
}
