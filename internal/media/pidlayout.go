package media

import "origin/internal/media/mpegts"

const (
	// ContainerTS is the Container of an MPEG-TS source.
	ContainerTS = "MPEG-TS"
	// MaxPIDMaps bounds how often the tracks of a source may move.
	MaxPIDMaps = 1 << 12
)

// A PIDLayout says where the tracks are in a transport stream, so that a demuxer
// needs none of its tables.
type PIDLayout struct {
	Stride int      // bytes from one packet to the next
	Maps   []PIDMap // by offset; the first is at zero
}

// A PIDMap holds from an offset until the next map's. Tracks move to other PIDs
// where recordings have been joined.
type PIDMap struct {
	Offset int64
	PIDs   []mpegts.PID // by track number; mpegts.NullPID where one is absent
}

func (l *PIDLayout) code(c *coder) {
	integer(c, &l.Stride)
	records(c, &l.Maps, MaxPIDMaps, func(c *coder, m *PIDMap) {
		integer(c, &m.Offset)
		list(c, &m.PIDs, MaxTracks, integer)
	})
}
