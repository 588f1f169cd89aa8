package manifest

import (
	"strings"
	"time"
)

// storyboardStem has a revision, which grows whenever the same index would give other tiles
// or the tiles would look different.
const storyboardStem = "storyboard1"

// A StoryboardFile is a sheet, or the HLS playlist of the sheets, in the folder of a version:
//
//	storyboard{revision}[_c{start}-{end}]_s{sheet}.jpg
//	storyboard{revision}[_c{start}-{end}].m3u8
type StoryboardFile struct {
	Clip  Clip
	Sheet int // from one, or zero for the playlist
}

// File returns the name of the nth sheet, or for zero that of the playlist.
func (b *Storyboard) File(n int) StoryboardFile { return StoryboardFile{b.Clip, n} }

// Template returns the name of the sheets, with a placeholder for their number.
func (b *Storyboard) Template(number string) string {
	return strings.TrimSuffix(b.File(1).String(), "1.jpg") + number + ".jpg"
}

func (f StoryboardFile) String() string {
	name := f.Clip.appendOption([]byte(storyboardStem))
	if f.Sheet == 0 {
		return string(name) + ".m3u8"
	}
	return string(appendOption(name, "_s", int64(f.Sheet))) + ".jpg"
}

// ParseStoryboardFile accepts exactly the names that String gives.
func ParseStoryboardFile(name string) (f StoryboardFile, ok bool) {
	options, ok := strings.CutPrefix(name, storyboardStem)
	if !ok {
		return f, false
	}
	options, _, _ = strings.Cut(options, ".")
	clip, sheet, _ := strings.Cut(options, "_s")
	start, end, _ := strings.Cut(strings.TrimPrefix(clip, "_c"), "-")
	f.Clip = Clip{time.Duration(number(start, 31)) * time.Millisecond, time.Duration(number(end, 31)) * time.Millisecond}
	f.Sheet = int(number(sheet, 31))
	return f, f.String() == name
}
