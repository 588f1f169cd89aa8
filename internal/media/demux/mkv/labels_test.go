package mkv

import (
	"os"
	"path/filepath"
	"testing"

	"origin/internal/media"
)

func TestRolesAsFFmpegWritesThem(t *testing.T) {
	srt := filepath.Join(t.TempDir(), "a.srt")
	if err := os.WriteFile(srt, []byte("1\n00:00:00,500 --> 00:00:01,000\n[thunder]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	tracks := read(t, encode(t, "-i "+srt+" -map 1 -map 1 -map 1 -map 2 -map 2 "+
		"-disposition:1 visual_impaired -disposition:2 comment -disposition:4 hearing_impaired")).Tracks
	for i, want := range []media.Purpose{media.Programme, media.Description, media.Commentary, media.Programme, media.Programme} {
		if got := tracks[i]; got.Purpose != want || got.SDH != (i == 4) {
			t.Errorf("track %d: purpose %d, SDH %t", i, got.Purpose, got.SDH)
		}
	}
}
