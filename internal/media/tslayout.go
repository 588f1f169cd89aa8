package media

import (
	"slices"

	"origin/internal/media/mpegts"
)

const (
	containerTS = "MPEG-TS"
	// maxPIDMaps bounds how often the tracks of a source may move.
	maxPIDMaps = 1 << 12
)

// A tsLayout says where the tracks are in a transport stream, so that a reader
// needs none of its tables.
type tsLayout struct {
	stride int
	maps   []pidMap // by offset; the first is at zero
}

// A pidMap holds from an offset until the next map's. Tracks move to other PIDs
// where recordings have been joined.
type pidMap struct {
	offset int64
	pids   []mpegts.PID // by track number; mpegts.NullPID where one is absent
}

func (l *tsLayout) code(c *coder) {
	integer(c, &l.stride)
	records(c, &l.maps, maxPIDMaps, func(c *coder, m *pidMap) {
		integer(c, &m.offset)
		list(c, &m.pids, maxTracks, integer)
	})
}

// serves reports whether the layout is sound and has a PID for every PID filter.
func (l *tsLayout) serves(filters []*pidFilter) bool {
	for _, m := range l.maps {
		for _, t := range filters {
			if t.number < 0 || t.number >= len(m.pids) {
				return false
			}
		}
	}
	return slices.Contains(mpegts.Strides, l.stride) && len(l.maps) > 0
}
