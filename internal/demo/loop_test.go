package demo

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"origin/internal/tooltest"
)

const loops = 3

func looped(t *testing.T) []byte {
	t.Helper()
	var stream bytes.Buffer
	if err := writeLooped(&stream, loops); err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

func TestLoopIsOneCleanStreamToFFmpeg(t *testing.T) {
	path := filepath.Join(t.TempDir(), "looped.ts")
	if err := os.WriteFile(path, looped(t), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, track := range []struct {
		stream       string
		frames, step int // in one clip; in 90 kHz ticks
	}{
		{"v", 200, 3600},
		{"a", 375, 1920},
	} {
		// Broken continuity counters and undecodable frames are warnings.
		var warnings bytes.Buffer
		probe := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffprobe"), "-v", "warning",
			"-select_streams", track.stream, "-show_entries", "frame=pts", "-of", "default=nw=1:nk=1", path)
		probe.Stderr = &warnings
		out, err := probe.Output()
		if err != nil || warnings.Len() > 0 {
			t.Fatalf("ffprobe: %v\n%s", err, &warnings)
		}

		times := strings.Fields(string(out))
		if len(times) != loops*track.frames {
			t.Fatalf("track %s has %d frames, want %d", track.stream, len(times), loops*track.frames)
		}
		first, _ := strconv.Atoi(times[0])
		for i, got := range times {
			if want := strconv.Itoa(first + i*track.step); got != want {
				t.Fatalf("frame %d of track %s is at %s, want %s", i, track.stream, got, want)
			}
		}
	}
}

// ffmpeg pays no heed to the PCR, but hardware players do.
func TestClockRunsOnAcrossTheJoins(t *testing.T) {
	var clock []int64
	for p := range slices.Chunk(looped(t), packetSize) {
		if p[3]&0x20 != 0 && p[4] > 0 && p[5]&0x10 != 0 {
			clock = append(clock, int64(p[6])<<25|int64(p[7])<<17|int64(p[8])<<9|int64(p[9])<<1|int64(p[10])>>7)
		}
	}
	if len(clock) < loops {
		t.Fatalf("found %d PCRs", len(clock))
	}
	const longestStep = 9000 // 100 ms, by ISO/IEC 13818-1, 2.7.2
	for i := 1; i < len(clock); i++ {
		if step := clock[i] - clock[i-1]; step <= 0 || step > longestStep {
			t.Fatalf("PCR %d moves by %d ticks", i, step)
		}
	}
}
