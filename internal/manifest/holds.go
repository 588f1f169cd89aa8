package manifest

import (
	"time"

	"origin/internal/media"
)

// Holds reports whether a file shows no more of an object than the manifests of the clip do.
// Those of HLS list whole GOPs, and those of DASH whole segments.
func (c Clip) Holds(x *media.Index, f File) bool {
	const slack = time.Millisecond // by which a clip's times are rounded
	switch whole := (Clip{}); {
	case c == whole, f.Period > 0, c.Start == 0 && c.End >= x.Duration():
		return true
	case f.Length > 0 && f.Length <= c.Start+AudioFrame, x.Duration() <= c.Start:
		return false // over before the clip, its last block would stand in for it
	case f.Playlist, f.IsSubtitles() && f.End == 0:
		return f.Clip != whole && f.Clip.Start >= c.Start && f.Clip.End <= c.End
	}
	t := f.Track(x)
	first, end := c.blocksOf(&t)
	if f.Segment > 0 {
		f.First, f.End, _ = t.fragments.Segment(f.Segment - 1)
		if f.IsBesideVideo() {
			return f.First < end && f.End > first // not one that only its last frame brings into the clip
		}
		if s := t.span(f.First, f.End); s.Start < c.End-slack && s.Start+s.Duration > c.Start+slack {
			return true
		}
	}
	return f.End > 0 && f.First >= first && f.End <= end
}
