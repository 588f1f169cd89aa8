package sampletable

import (
	"cmp"

	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/players"
)

// Compressed is why a track is unsupported whose codec is not the cause.
const Compressed = "compressed by the container"

// advice describes the file to the commands that repair it.
func (f *File) advice() (s advice.Source) {
	for _, t := range f.Tracks {
		switch {
		case t.Kind == codec.Video:
			s.Range = cmp.Or(s.Range, t.Format.Range, t.Display.Range)
		case t.Kind == codec.Audio:
			s.AudioPlays = append(s.AudioPlays, t.Supported() && players.BrowsersDecode(new(newTrack(t, 0))) == players.Yes)
		case t.Kind == Text && (t.Supported() || t.Unsupported == Compressed):
			s.Subtitles = true
		case t.Kind == Text:
			s.Bitmaps = append(s.Bitmaps, t.Number)
		}
	}
	return s
}
