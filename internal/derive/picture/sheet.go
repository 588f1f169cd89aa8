package picture

import (
	"bytes"
	"context"
	"image"
	"image/draw"
	"image/jpeg"
	"slices"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/packager"
)

// Sheet returns the nth sheet of a storyboard as a JPEG file, which the caller must not
// change. The storyboard is that of t or of a clip of it, and has such a sheet.
func (m *Maker) Sheet(ctx context.Context, t *catalog.Title, b *manifest.Storyboard, n int) ([]byte, error) {
	r := recipe{kind: sheetKind, name: b.Version + "-" + b.File(n).String()}
	if b.Clip != (manifest.Clip{}) {
		r.transient, r.make = true, func(ctx context.Context) ([]byte, error) { return m.rearrange(ctx, t, b, b.Sheet(n)) }
		return m.get(ctx, t.Object, r)
	}
	r.make = m.decoding(m.sheets, func(ctx context.Context) ([]byte, error) {
		keys := slices.Compact(slices.Clone(b.Sheet(n)))
		pictures, err := m.framesOf(ctx, t, b.Width, b.Height).decode(ctx, keys)
		if err != nil {
			return nil, err
		}
		sheet := newSheet(b)
		for i, k := range b.Sheet(n) {
			if picture := pictures[slices.Index(keys, k)]; picture != nil {
				margin := tileAt(b, i).Size().Sub(picture.Rect.Size()).Div(2) // its shape may not be the title's
				draw.Draw(sheet, picture.Rect.Add(tileAt(b, i).Min).Add(margin), picture, image.Point{}, draw.Src)
			}
		}
		return encode(sheet, sheetQuality)
	})
	return m.get(ctx, t.Object, r)
}

// rearrange makes a sheet of a clip from those of the whole title. So however many clips
// are asked for, no more of the source is read or decoded.
func (m *Maker) rearrange(ctx context.Context, t *catalog.Title, b *manifest.Storyboard, tiles packager.KeyFrames) ([]byte, error) {
	whole := manifest.StoryboardOf(manifest.Source{Version: t.Version, Index: t.Index})
	files := map[int][]byte{}
	for _, k := range tiles {
		if n, _, _ := whole.Locate(slices.Index(whole.Tiles, k)); files[n] == nil {
			var err error
			if files[n], err = m.Sheet(ctx, t, whole, n); err != nil {
				return nil, err
			}
		}
	}
	return m.posters.run(ctx, func(context.Context) ([]byte, error) {
		sheet := newSheet(b)
		for n, file := range files {
			from, err := jpeg.Decode(bytes.NewReader(file))
			if err != nil {
				return nil, &Error{"a stored sheet is damaged", err}
			}
			for i, k := range tiles {
				if in, x, y := whole.Locate(slices.Index(whole.Tiles, k)); in == n {
					draw.Draw(sheet, tileAt(b, i), from, image.Pt(x, y), draw.Src)
				}
			}
		}
		return encode(sheet, sheetQuality)
	})
}

func newSheet(b *manifest.Storyboard) *image.RGBA {
	return image.NewRGBA(image.Rect(0, 0, b.Columns*b.Width, b.Rows*b.Height))
}

func tileAt(b *manifest.Storyboard, i int) image.Rectangle {
	_, x, y := b.Locate(i)
	return image.Rect(x, y, x+b.Width, y+b.Height)
}
