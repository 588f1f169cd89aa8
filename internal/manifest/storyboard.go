package manifest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

const (
	tileSide  = 256 // the longer one, in pixels
	sheetSide = 5   // in tiles

	// A title gets about wantedTiles, but one for each usualInterval if that gives more, and
	// never over maxTiles.
	wantedTiles, maxTiles = 100, 1000
	usualInterval         = 10 * time.Second

	// readPercent is how much of its source a storyboard may read, unless one key frame is more.
	readPercent = 12
)

// A Storyboard is thumbnails at a steady interval, as tiles that fill sheets row by row.
// All sheets have the same size, so the last may have blank tiles.
type Storyboard struct {
	Version       string // of the object that it shows
	Clip          Clip   // the part that it covers; its times count from the clip's start
	Width, Height int    // of a tile
	Columns, Rows int
	Interval      time.Duration
	Duration      time.Duration
	Tiles         packager.KeyFrames

	keySize int64 // the mean of all the object's key frames
}

// StoryboardOf returns the storyboard of the rung whose key frames are the smallest, among
// those with enough pixels for a tile. It is nil if there is no video.
func StoryboardOf(ladder ...Source) (best *Storyboard) {
	type key struct{}
	for _, s := range ladder {
		b := media.Derive(s.Index, key{}, func() Storyboard { return newStoryboard(s.Index) })
		if b.Version = s.Version; len(b.Tiles) > 0 && (best == nil || b.betterThan(best)) {
			best = &b
		}
	}
	return best
}

func (b *Storyboard) betterThan(other *Storyboard) bool {
	if side, others := max(b.Width, b.Height), max(other.Width, other.Height); side != others {
		return side > others
	}
	return b.keySize < other.keySize
}

func newStoryboard(x *media.Index) Storyboard {
	b, keys := Storyboard{Duration: x.Duration()}, packager.KeyFramesOf(x)
	if len(keys) == 0 {
		return b
	}
	video := x.Streams[0].Track(codec.Video)
	b.Width, b.Height = video.Display.Fit(video.Format, tileSide, tileSide)
	b.keySize = readSize(keys) / int64(len(keys))

	spacing := b.Duration / time.Duration(len(keys)) // more tiles would repeat pictures
	b.Interval = max(max(min(b.Duration/wantedTiles, usualInterval), spacing, time.Second).Round(time.Second), ceiling(b.Duration/maxTiles))
	for {
		b.Tiles = b.tilesFrom(keys)
		if len(b.Tiles) == 1 || readSize(b.Tiles) <= x.SourceSize*readPercent/100 {
			break
		}
		b.Interval = ceiling(b.Interval + b.Interval/8)
	}
	b.Columns = min(len(b.Tiles), sheetSide)
	b.Rows = min((len(b.Tiles)+b.Columns-1)/b.Columns, sheetSide)
	return b
}

func ceiling(d time.Duration) time.Duration { return (d + time.Second - 1).Truncate(time.Second) }

// readSize returns how much of the source is read for some tiles.
func readSize(tiles packager.KeyFrames) (size int64) {
	for sheet := range slices.Chunk(tiles, sheetSide*sheetSide) {
		for _, k := range slices.Compact(slices.Clone(sheet)) {
			size += k.Size
		}
	}
	return size
}

// tilesFrom returns for each interval the key frame that is nearest to its middle.
func (b *Storyboard) tilesFrom(keys packager.KeyFrames) (tiles packager.KeyFrames) {
	for start := time.Duration(0); start < b.Duration || start == 0; start += b.Interval {
		tiles = append(tiles, keys.Nearest(b.Clip.Start+(start+min(start+b.Interval, b.Duration))/2))
	}
	return tiles
}

// Of returns the storyboard of a clip, made of those tiles of a whole one that the clip
// shows. It is nil if there are none, or if b is.
func (b *Storyboard) Of(clip Clip) *Storyboard {
	if b == nil || len(clip.KeyFrames(b.Tiles)) == 0 {
		return nil
	}
	return b.Covering(clip)
}

// Covering is like Of, but gives a clip that shows none of the tiles the nearest one.
func (b *Storyboard) Covering(clip Clip) *Storyboard {
	if b == nil || clip == (Clip{}) {
		return b
	}
	shown := clip.KeyFrames(b.Tiles)
	if len(shown) == 0 {
		shown = b.Tiles
	}
	part := *b
	part.Clip, part.Duration = clip, max(min(clip.End, b.Duration)-clip.Start, time.Millisecond)
	part.Tiles = part.tilesFrom(shown)
	return &part
}

// KeyFrames returns those of some key frames that the clip shows.
func (c Clip) KeyFrames(keys packager.KeyFrames) packager.KeyFrames {
	const slack = 2 * time.Millisecond // a clip's ends are rounded outwards
	if c == (Clip{}) {
		return keys
	}
	return keys.Between(c.Start-slack, c.End-slack)
}

// TilesPerSheet returns how many tiles a sheet has room for.
func (b *Storyboard) TilesPerSheet() int { return b.Columns * b.Rows }

// SheetDuration returns the time that a full sheet covers.
func (b *Storyboard) SheetDuration() time.Duration {
	return b.Interval * time.Duration(b.TilesPerSheet())
}

// Sheets returns how many sheets there are.
func (b *Storyboard) Sheets() int { return (len(b.Tiles) + b.TilesPerSheet() - 1) / b.TilesPerSheet() }

// Sheet returns the tiles of the nth sheet, from one, or none if there is no such sheet.
func (b *Storyboard) Sheet(n int) packager.KeyFrames {
	if n < 1 || n > b.Sheets() {
		return nil
	}
	return b.Tiles[(n-1)*b.TilesPerSheet() : min(n*b.TilesPerSheet(), len(b.Tiles))]
}

// Locate returns the sheet that holds the ith tile, from zero, and its top left pixel there.
func (b *Storyboard) Locate(i int) (sheet, x, y int) {
	place := i % b.TilesPerSheet()
	return i/b.TilesPerSheet() + 1, place % b.Columns * b.Width, place / b.Columns * b.Height
}

// Bitrate estimates that of the sheets, whose sizes are not known until they are made.
func (b *Storyboard) Bitrate() int64 {
	const bitsPerPixel = 2
	return max(int64(float64(bitsPerPixel*b.Width*b.Height)/b.Interval.Seconds()), 1)
}

// WebVTT returns a cue for each tile, which names it by a media fragment. The folder is the
// URL of that which holds the versions' folders, and the query ends each sheet's URL.
func (b *Storyboard) WebVTT(folder, query string) []byte {
	folder = strings.ReplaceAll(folder, "&", "%26") // which a cue would take for an entity's start
	cues := make([]media.Cue, len(b.Tiles))
	for i := range cues {
		sheet, x, y := b.Locate(i)
		start := time.Duration(i) * b.Interval
		cues[i] = media.Cue{Start: start, End: min(start+b.Interval, b.Duration)}
		cues[i].Text = fmt.Sprintf("%s%s/%s%s#xywh=%d,%d,%d,%d", folder, b.Version, b.File(sheet), query, x, y, b.Width, b.Height)
	}
	const sliver = 100 * time.Millisecond // as rounding, or the last frame of audio, leaves
	if n := len(cues) - 1; n > 0 && b.Duration-cues[n].Start < sliver {
		cues, cues[n-1].End = cues[:n], b.Duration
	}
	return WebVTT(CueWindow{End: b.Duration}, cues)
}
