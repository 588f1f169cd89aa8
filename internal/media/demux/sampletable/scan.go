package sampletable

import (
	"origin/internal/media"
	"origin/internal/media/codec"
)

// A trackCursor is where a scan has got to in one track.
type trackCursor struct {
	media.TableReader
	more  bool
	clock codec.Time // its DTS, but never going back
}

// Scan hands emit every frame in order of time, wherever in the file it lies, as a
// sample with no data and no Size. It reads nothing.
func (p *Program) Scan(emit func(track int, s *media.Sample)) {
	cursors := make([]trackCursor, len(p.Tables))
	for i, t := range p.Tables {
		c := &cursors[i]
		c.TableReader = media.NewTableReader(t.Frames.Encoding())
		c.more = c.Next()
		c.clock = c.DTS
	}
	for n := int64(0); ; {
		i := earliest(cursors)
		if i < 0 {
			return
		}
		c := &cursors[i]
		s := c.Sample(0)
		s.From, s.Captions, s.Slices = codec.Checkpoint{Origin: n, Stamped: true}, p.Tables[i].Captions, p.Tables[i].Slices
		if configs := p.Tables[i].Configs; c.Description < len(configs) {
			s.Config = configs[c.Description]
		}
		if emit(i, s); i < p.Carried || p.Carried == 0 {
			n++ // the segmenter goes by this, and other tracks must not sway it
		}

		last := c.DTS
		c.more = c.Next()
		c.clock += max(c.DTS-last, 0)
	}
}

func earliest(cursors []trackCursor) int {
	first := -1
	for i := range cursors {
		if cursors[i].more && (first < 0 || cursors[i].clock < cursors[first].clock) {
			first = i
		}
	}
	return first
}
