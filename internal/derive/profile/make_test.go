package profile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"origin/internal/derive/ffmpeg"
	"origin/internal/derive/ffmpeg/ffmpegtest"
	"origin/internal/media"
)

func TestAResultThatIsNotWholeIsRefused(t *testing.T) {
	t.Parallel()
	src := read(t, encode(t, blank(3)+beep+"-c:v mpeg4 -c:a pcm_s16le a.avi"))
	again := func(options string) string {
		return `"$ffmpeg" "$@" && "$ffmpeg" -i "$output" -c copy ` + options + ` -f mp4 "$output.2" && mv "$output.2" "$output"`
	}
	whole := open(t, installed(t), src)
	for want, script := range map[string]string{
		"frames in 1.":          again("-t 1.5"),
		"made 0.0 s of the aud": again("-an"),
		"which has 75 frames":   again("-c:v libx264 -r 12"),
		"cannot be served":      `"$ffmpeg" "$@" && dd if=/dev/null of="$output" bs=1 seek=$(($(wc -c <"$output") / 2))`,
		"the file is empty":     "true",
		"":                      `"$ffmpeg" "$@" && rm "$output"`, // as if the folder were cleared
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			s := *whole
			s.tool = new(*whole.tool)
			s.tool.Path = ffmpegtest.StandIn(t, script)
			p, _ := s.Compatible()
			err := s.Make(t.Context(), p, filepath.Join(t.TempDir(), "made"), nil)
			if e, final := errors.AsType[*ffmpeg.Error](err); final != (want != "") || final && !strings.Contains(e.Reason, want) || !final && !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("got %T %v", err, err)
			}
		})
	}
}

func TestASourceThatIsCutShortIsConvertedAsFarAsItGoes(t *testing.T) {
	t.Parallel()
	src := read(t, encode(t, blank(3)+beep+"-c:v libvpx -c:a pcm_s16le a.mkv"))
	s := open(t, installed(t), src[:len(src)/2])
	p, _ := s.Compatible()
	var done float64
	must(t, s.Make(t.Context(), p, filepath.Join(t.TempDir(), "made"), func(part float64) { done = part }))
	if done < 0.3 || done > 0.7 {
		t.Errorf("%.2f of it was done", done)
	}
}

func TestWhatIsNotMediaIsRefusedWithFFmpegsReason(t *testing.T) {
	t.Parallel()
	_, err := Open(t.Context(), installed(t), media.Bytes("hello"), nil, ffmpeg.Limits{Urgent: true})
	if e, ok := errors.AsType[*ffmpeg.Error](err); !ok || !strings.Contains(e.Reason, "input: Invalid data") {
		t.Errorf("got %T %v", err, err)
	}
}

func TestAnEncryptedSourceIsRefused(t *testing.T) {
	t.Parallel()
	key := strings.Repeat("ab", 16)
	src := read(t, encode(t, blank(1)+x264+"-encryption_scheme cenc-aes-ctr -encryption_key "+key+" -encryption_kid "+key+" a.mp4"))
	_, err := Open(t.Context(), installed(t), src, nil, ffmpeg.Limits{Urgent: true})
	if e, ok := errors.AsType[*ffmpeg.Error](err); !ok || !strings.Contains(e.Reason, "is encrypted") {
		t.Errorf("got %T %v", err, err)
	}
}

// A parserCrasher is a file on which the origin's own parsers panic, and ffmpeg's do not.
type parserCrasher struct{ media.Bytes }

func (c parserCrasher) Open(offset, length int64) (io.ReadCloser, error) {
	if bytes.Contains(debug.Stack(), []byte("internal/packager.")) {
		panic("index out of range")
	}
	return c.Bytes.Open(offset, length)
}

func TestAFileThatCrashesTheIndexerIsConverted(t *testing.T) {
	t.Parallel()
	src := parserCrasher{read(t, encode(t, blank(1)+x264+"a.mp4"))}
	s, err := Open(t.Context(), installed(t), src, nil, ffmpeg.Limits{Urgent: true})
	must(t, err)
	if p, _ := s.Compatible(); p.Kind != Video {
		t.Errorf("it gains %+v", p)
	}
}
