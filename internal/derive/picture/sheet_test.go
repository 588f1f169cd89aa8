package picture

import (
	"image"
	"testing"
	"time"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/media"
)

// paddedClock returns a film of the clock with a key frame each second, which is so small a
// part of the file that each can have a tile.
func paddedClock(t *testing.T, seconds string) []byte {
	t.Helper()
	return append(encoded(t, "a.mp4", "-f lavfi -i "+clock+" -t "+seconds+x264), append([]byte("\x00\x10\x00\x00free"), make([]byte, 1<<20-8)...)...)
}

func boardOf(t *catalog.Title) *manifest.Storyboard {
	return manifest.StoryboardOf(manifest.Source{Version: t.Version, Index: t.Index})
}

// wantTiles checks that each tile of a storyboard shows its key frame, but for one that is black.
func wantTiles(t *testing.T, m *Maker, title *catalog.Title, b *manifest.Storyboard, black int) {
	t.Helper()
	for i, k := range b.Tiles {
		n, x, y := b.Locate(i)
		sheet, want := pictureOf(t)(m.Sheet(t.Context(), title, b, n)), int(k.Time/time.Second)
		if i == black {
			want = 0
		}
		if got := secondAt(sheet, x+b.Width/2, y+b.Height/2); got != want || sheet.Bounds().Size() != image.Pt(b.Columns*b.Width, b.Rows*b.Height) {
			t.Errorf("tile %d shows %d s in a sheet of %v, want %d s", i, got, sheet.Bounds(), want)
		}
	}
}

func TestSheetsShowTheirKeyFramesAndClipsReadNoMore(t *testing.T) {
	t.Parallel()
	w := new(world)
	m, title := w.maker(t, realFFmpeg(t)), w.title(t, "a.mp4", paddedClock(t, "30"))
	whole := boardOf(title)
	clip := whole.Of(manifest.Clip{Start: 22 * time.Second, End: 28 * time.Second})
	if whole.Sheets() != 2 || len(clip.Tiles) != 6 {
		t.Fatalf("the storyboard is %+v, and the clip's %+v", whole, clip)
	}
	wantTiles(t, m, title, clip, -1)
	if sheet := pictureOf(t)(m.Sheet(t.Context(), title, clip, 1)); secondAt(sheet, clip.Width*3/2, clip.Height*3/2) != 0 {
		t.Error("the tile after the clip's last is not black")
	}
	wantTiles(t, m, title, whole, -1)
	if reads := w.reads.Load(); reads != 30 {
		t.Errorf("30 key frames took %d reads", reads)
	}
}

func TestADamagedKeyFrameCostsOnlyItsOwnTile(t *testing.T) {
	t.Parallel()
	w, file := new(world), paddedClock(t, "4")
	title := w.title(t, "a.mp4", file)
	refs, _, err := title.Index.Refs(&title.Index.Streams[0], 2, 3)
	must(t, err)
	frames := media.NewTableReader([]byte(refs[0].Tracks[0].Table))
	frames.Next()
	clear(file[frames.Offset+4 : frames.End()])
	wantTiles(t, w.maker(t, realFFmpeg(t)), title, boardOf(title), 2)
}
