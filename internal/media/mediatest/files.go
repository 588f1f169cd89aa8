package mediatest

import (
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"origin/internal/tooltest"
)

// Encode runs ffmpeg with args and returns the path of its output, a temporary
// file called name. It skips the test if ffmpeg is not installed.
//
// With no args it makes 14 s of a small H.264 and AAC film with 1 s GOPs.
func Encode(t testing.TB, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("ffmpeg is not installed")
	}
	if len(args) == 0 {
		args = []string{
			"-f", "lavfi", "-i", "testsrc2=size=160x96:rate=25", "-f", "lavfi", "-i", "sine=sample_rate=48000", "-t", "14",
			"-c:v", "libx264", "-preset", "ultrafast", "-g", "25", "-pix_fmt", "yuv420p", "-c:a", "aac", "-aac_coder", "fast",
		}
	}
	path := filepath.Join(t.TempDir(), name)
	command := exec.CommandContext(t.Context(), "ffmpeg", "-nostdin", "-v", "error")
	command.Args = append(append(command.Args, args...), path)
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", command, err, out)
	}
	return path
}

// Samples returns the paths of the public samples in [tooltest.Shared].
func Samples(t testing.TB) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(tooltest.Shared(t, "media"), "*"))
	paths = slices.DeleteFunc(paths, func(path string) bool {
		return !slices.Contains([]string{".ts", ".mp4", ".mov", ".mkv"}, filepath.Ext(path))
	})
	if len(paths) == 0 {
		t.Fatal("there are no samples")
	}
	return paths
}
