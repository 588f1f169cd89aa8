package ffmpeg

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"origin/internal/media"
)

// A Packet is one coded frame of a source, with the container's times.
type Packet struct {
	Stream   int
	Time     time.Duration // when it is presented, or else when it is decoded
	Timed    bool          // Time is known
	Duration time.Duration
	Key      bool
}

// Packets calls visit with each packet of a source, in the file's order. If limit is not
// zero, it stops after that many. Its errors are those of Run.
func (t *Tool) Packets(ctx context.Context, src media.Source, limits Limits, limit int, visit func(Packet)) error {
	args := []string{"-of", "compact", "-show_entries", "packet=stream_index,pts_time,dts_time,duration_time,flags"}
	if limit > 0 {
		args = append(args, "-read_intervals", fmt.Sprintf("%%+#%d", limit))
	}
	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(t.probe(ctx, src, limits, w, args...)) }()
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		if fields, ok := strings.CutPrefix(lines.Text(), "packet|"); ok {
			visit(parsePacket(fields))
		}
	}
	return lines.Err()
}

func parsePacket(fields string) (p Packet) {
	for field := range strings.SplitSeq(fields, "|") {
		key, value, _ := strings.Cut(field, "=")
		switch key {
		case "stream_index":
			p.Stream = int(parseNumber(value))
		case "pts_time", "dts_time": // in that order
			if !p.Timed && value != "N/A" {
				p.Time, p.Timed = parseSeconds(value), true
			}
		case "duration_time":
			p.Duration = parseSeconds(value)
		case "flags":
			p.Key = strings.HasPrefix(value, "K")
		}
	}
	return p
}
