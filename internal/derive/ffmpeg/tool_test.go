package ffmpeg

import (
	"errors"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"origin/internal/derive/ffmpeg/ffmpegtest"
	"origin/internal/tooltest"
)

var found struct {
	sync.Once
	tool *Tool
	err  error
}

func installed(t *testing.T) *Tool {
	path := tooltest.Tool(t, "ffmpeg")
	found.Do(func() { found.tool, found.err = Find(t.Context(), path) })
	if found.err != nil {
		t.Fatal(found.err)
	}
	return found.tool
}

func TestFindLearnsWhatFFmpegCanDo(t *testing.T) {
	t.Parallel()
	tool := installed(t)
	has := tool.HasEncoder("libx264") && tool.HasFilter("scale") && tool.HasOption("copyts") && tool.HasOption("write_tmcd")
	if !has || tool.Version == "" || tool.HasEncoder("scale") || tool.HasFilter("libx264") || tool.HasOption("no_such") {
		t.Errorf("version %q has the encoders %v", tool.Version, tool.encoders)
	}
}

func TestFindTellsAbsenceFromAFault(t *testing.T) {
	lone, other := ffmpegtest.Script(t, "ffmpeg", "true"), ffmpegtest.Script(t, "ffprobe", "echo hello")
	for _, c := range []struct {
		setting, path, want string
		missing             bool
	}{
		{Off, filepath.Dir(lone), "is off", true},
		{Auto, t.TempDir(), "not on the PATH", true},
		{filepath.Join(t.TempDir(), "ffmpeg"), "", "no such file", false},
		{Auto, filepath.Dir(lone), "has no ffprobe", false},
		{lone, filepath.Dir(other), "does not answer -version", false},
	} {
		t.Setenv("PATH", c.path)
		if _, err := Find(t.Context(), c.setting); err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, ErrMissing) != c.missing {
			t.Errorf("%s: got %v, want %q", c.setting, err, c.want)
		}
	}
}

func TestHDRNeedsAFilter(t *testing.T) {
	_, err := new(Tool).ToneMap(PQ)
	wantReason(t, err, "zscale")
}
