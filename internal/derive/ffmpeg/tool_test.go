package ffmpeg

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"origin/internal/derive/ffmpeg/ffmpegtest"
	"origin/internal/media/mediatest"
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

func TestFindLearnsWhatFFmpegCanDoInOneRun(t *testing.T) {
	t.Parallel()
	path := ffmpegtest.Script(t, "ffmpeg", `echo run >>"$0.runs"; exec '`+tooltest.Tool(t, "ffmpeg")+`' "$@"`)
	tool, err := Find(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	has := tool.Has("libx264") && tool.Has("tonemap") && tool.HasOption("copyts") && tool.HasOption("write_tmcd")
	if !has || tool.Version == "" || tool.Has("copyts") || tool.HasOption("no_such") {
		t.Errorf("version %q has %v", tool.Version, tool.components)
	}
	if runs, _ := os.ReadFile(path + ".runs"); string(runs) != "run\n" {
		t.Errorf("the runs are %q", runs)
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
		{lone, filepath.Dir(other), "does not give its version", false},
	} {
		t.Setenv("PATH", c.path)
		if _, err := Find(t.Context(), c.setting); err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, ErrMissing) != c.missing {
			t.Errorf("%s: got %v, want %q", c.setting, err, c.want)
		}
	}
}

func TestToneMappingNeedsNoZscale(t *testing.T) {
	t.Parallel()
	tool := installed(t)
	// These are luma and the two chromas of a dark grey, reference white, and a dull orange.
	const colours = "color=s=48x16:d=0.04,format=yuv420p10le,geq=lum='if(lt(X,W/3),300,if(lt(X,2*W/3),572,420))':cb='512-32*gte(X,2*W/3)':cr='512+16*gte(X,2*W/3)',"
	for _, transfer := range []string{PQ, HLG} {
		var shown [2][]byte
		for i, filters := range []string{tool.ToneMap(transfer), new(Tool).ToneMap(transfer)} {
			path := mediatest.Encode(t, "a.yuv", "-f", "lavfi", "-i", colours+filters+",scale=3:1:flags=neighbor,format=yuv444p")
			shown[i], _ = os.ReadFile(path)
		}
		if len(shown[0]) != 9 || !slices.EqualFunc(shown[0], shown[1], func(a, b byte) bool { return max(a, b)-min(a, b) <= 8 }) {
			t.Errorf("%s is %v with zscale, and %v without", transfer, shown[0], shown[1])
		}
	}
}
