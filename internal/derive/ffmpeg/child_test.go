package ffmpeg

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"origin/internal/derive/ffmpeg/ffmpegtest"
	"origin/internal/media"
)

func scripted(t *testing.T, script string) *Tool {
	path := ffmpegtest.Script(t, "ffmpeg", script)
	return &Tool{Path: path, ffprobe: path}
}

func wantReason(t *testing.T, err error, want string) {
	t.Helper()
	if e, ok := errors.AsType[*Error](err); !ok || !strings.Contains(e.Reason, want) {
		t.Errorf("got %T %v, want an *Error with %q", err, err, want)
	}
}

func TestAChildThatMisbehavesGivesAReason(t *testing.T) {
	const busy = `while :; do n=$((n+1000)); printf 'total_size=%d\nprogress=continue\n' $n >&3; sleep 0.02; done`
	for _, c := range []struct {
		script string
		limits Limits
		want   string
	}{
		{"sleep 600", Limits{Stall: 100 * time.Millisecond}, "ffmpeg made no progress for 100ms"},
		{`while :; do printf 'frame=7\nprogress=continue\n' >&3; sleep 0.02; done`, Limits{Stall: 100 * time.Millisecond}, "made no progress"},
		{busy, Limits{Time: 100 * time.Millisecond}, "ffmpeg did not finish within 100ms"},
		{busy, Limits{Output: 2048}, "ffmpeg wrote more than the 2.0 KiB"},
		{`a=x; while [ ${#a} -lt 8000000 ]; do a=$a$a; done; sleep 600`, Limits{Memory: 4 << 20}, "more than its 4.0 MiB of memory"},
		{"echo 'bad slice' >&2; kill -SEGV $$", Limits{}, "ffmpeg crashed (signal: segmentation fault"},
		{"exit 3", Limits{}, "ffmpeg failed with exit status 3"},
		{`for url; do :; done; printf '[mov @ 0x55d0] no\033moov\n%s: Invalid data\n' $url >&2; exit 1`, Limits{}, "ffmpeg failed: [mov] no moov; input: Invalid data"},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Parallel()
			c.limits.Urgent = true
			wantReason(t, scripted(t, c.script).Run(t.Context(), Command{Source: media.Bytes("film"), Limits: c.limits}), c.want)
		})
	}
}

func TestAFullDiskIsNotTheFilesFault(t *testing.T) {
	t.Parallel()
	err := scripted(t, "echo 'Error writing trailer: No space left on device' >&2; exit 1").Run(t.Context(), Command{})
	if _, final := errors.AsType[*Error](err); final || !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %T %v", err, err)
	}
}

func TestAChildHasNoEnvironmentAndTheLowestPriority(t *testing.T) {
	t.Setenv("AWS_SECRET_ACCESS_KEY", "secret")
	var out bytes.Buffer
	tool := scripted(t, `env; until [ $(nice || ps -o nice= -p $$) = 19 ]; do sleep 0.01; done`)
	if err := tool.Run(t.Context(), Command{Stdout: &out, Limits: Limits{Time: time.Minute}}); err != nil || strings.Contains(out.String(), "secret") {
		t.Errorf("got %v, and the environment %s", err, &out)
	}
}

func TestCancellingKillsAllThatTheChildStarted(t *testing.T) {
	t.Parallel()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tool := scripted(t, "sleep 600 & echo progress=continue >&3; wait")
	if err := tool.Run(ctx, Command{Stdout: w, Progress: func(Progress) { cancel() }, Limits: Limits{Urgent: true}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	w.Close()
	wantNoWriter(t, r)
}

// wantNoWriter waits until every process that could write to a pipe has gone.
func wantNoWriter(t *testing.T, r *os.File) {
	t.Helper()
	_ = r.SetReadDeadline(time.Now().Add(30 * time.Second))
	if _, err := io.ReadAll(r); err != nil {
		t.Errorf("a process lives on: %v", err)
	}
}

func TestAChildDiesWithItsParent(t *testing.T) {
	const variable = "FFMPEG_OF_DOOMED_PARENT"
	if path := os.Getenv(variable); path != "" {
		started := func(Progress) { os.Stdout.WriteString("started\n") }
		t.Fatal((&Tool{Path: path}).Run(t.Context(), Command{Stdout: os.Stdout, Progress: started, Limits: Limits{Urgent: true}}))
	}
	t.Parallel()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	parent := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env, parent.Stdout = append(os.Environ(), variable+"="+scripted(t, "echo progress=continue >&3; exec sleep 60").Path), w
	if err := parent.Start(); err != nil {
		t.Fatal(err)
	}
	w.Close()
	if line, err := bufio.NewReader(r).ReadString('\n'); line != "started\n" {
		t.Errorf("the parent said %q: %v", line, err)
	}
	_ = parent.Process.Kill()
	_ = parent.Wait()
	wantNoWriter(t, r)
}

func TestAnAnswerThatIsNotAProbeGivesAReason(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{`echo '{"streams": ['`: "cannot be read", "yes": "more than 4 MiB"} {
		_, err := scripted(t, script).Probe(t.Context(), media.Bytes("film"), Limits{Urgent: true})
		wantReason(t, err, want)
	}
}

func FuzzOutput(f *testing.F) {
	f.Add("frame=3\nout_time_us=N/A\ntotal_size=-1\nprogress=end\n")
	f.Add("stream_index=1|pts_time=N/A|dts_time=1e99|duration_time=0/0|flags=K_")
	f.Add("[h264 @ 0x1] \x1b[31m\xff\nLast message repeated 2 times\n")
	f.Fuzz(func(t *testing.T, text string) {
		readProgress(strings.NewReader(text), func(p Progress) {
			if p.Frames < 0 || p.Bytes < 0 || p.Time < 0 {
				t.Errorf("progress is %+v", p)
			}
		})
		if p := parsePacket(text); p.Time.Abs() > 101*365*24*time.Hour {
			t.Errorf("a packet is at %v", p.Time)
		}
		var log logTail
		_, _ = log.Write([]byte(text))
		if reason := log.reason(""); strings.Map(printable, reason) != reason || len([]rune(reason)) > reasonLines*(maxLineRunes+3) {
			t.Errorf("the reason is %q", reason)
		}
	})
}
