package dash

import (
	"fmt"
	"time"

	"origin/internal/manifest"
)

const tileScheme = "http://dashif.org/thumbnail_tile"

// thumbnails returns the set of a storyboard's sheets, if the period has any. They start with
// the period, as players differ on what a time offset does to them.
func (w *window) thumbnails(whole *manifest.Storyboard) []adaptationSet {
	b := whole.Of(w.ownClip())
	if w.clip == (manifest.Clip{}) {
		b = whole.Covering(w.ownClip()) // a short period has no reason to hide what lies around it
	}
	if b == nil {
		return nil
	}
	return []adaptationSet{{ContentType: "image", MimeType: "image/jpeg", Representations: []representation{{
		ID: "storyboard", Bandwidth: b.Bitrate(), Width: b.Columns * b.Width, Height: b.Rows * b.Height,
		Tiles: &descriptor{tileScheme, fmt.Sprintf("%dx%d", b.Columns, b.Rows)},
		Template: &segmentTemplate{
			Timescale: 1, Duration: int64(b.SheetDuration() / time.Second), Media: b.Version + "/" + b.Template("$Number$") + w.Query, StartNumber: 1,
		},
	}}}}
}
