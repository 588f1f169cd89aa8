package ts

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"origin/internal/media"
	"origin/internal/media/mpegts"
)

// A frame is known to have ended only when the next begins. If a track is
// silent for maxSilence bytes of the source, its last frame is taken as whole.
// That is checked at multiples of silenceCheck, which every reader passes at
// the same packets wherever it started.
const (
	maxSilence   = 6 << 20
	silenceCheck = 1 << 20
)

// A reader gives the samples of some tracks of a transport stream. Started at
// any sample's checkpoint, it gives the same samples as it did from the top.
type reader struct {
	// tables, if set, sees every packet. It may append to the layout.
	tables func(p *mpegts.Packet, offset int64) error

	body    io.Closer
	packets *mpegts.Reader
	layout  *media.PIDLayout
	filters []*pidFilter
	size    int64 // of the source

	offset    int64 // of the last packet
	nextMap   int
	nextCheck int64
	emitted   bool
	ended     bool
}

// openReader opens src from where the earliest PID filter starts, up to end.
func openReader(src media.Source, layout *media.PIDLayout, filters []*pidFilter, end int64) (*reader, error) {
	if !covers(layout, filters) {
		return nil, media.ErrDamagedIndex
	}
	r := &reader{layout: layout, filters: filters, size: src.Size()}
	start := end
	for _, f := range filters {
		f.reader, start = r, min(start, f.start)
	}
	body, err := src.Open(start, end-start)
	if err != nil {
		return nil, fmt.Errorf("open the source: %w", err)
	}
	r.body, r.packets = body, mpegts.NewReader(body, start, end-start, layout.Stride)
	r.remap(start)
	return r, nil
}

func (r *reader) close() {
	_ = r.body.Close() // nothing was written, so nothing can be lost
	r.packets.Release()
	for _, f := range r.filters {
		f.splitter.Release()
	}
}

// read goes on until it has emitted a sample or reached the end. After that it
// returns mpegts.ErrEnd.
func (r *reader) read() error {
	if r.ended {
		return mpegts.ErrEnd
	}
	for r.emitted = false; !r.emitted; {
		if !r.packets.Ready() {
			for _, f := range r.filters {
				f.unpacker.Detach()
			}
		}
		p, offset, err := r.packets.Next()
		if err != nil {
			return r.stop(err)
		}
		r.offset = offset
		if offset >= r.nextCheck {
			r.flushSilent()
		}
		if err := r.route(p); err != nil {
			return err
		}
		if r.nextMap < len(r.layout.Maps) {
			r.remap(offset)
		}
	}
	return nil
}

func (r *reader) stop(err error) error {
	if !errors.Is(err, mpegts.ErrEnd) {
		return err
	}
	r.ended = true
	for _, f := range r.filters {
		f.flush()
	}
	return nil
}

func (r *reader) route(p *mpegts.Packet) error {
	pid := p.PID()
	if pid == mpegts.NullPID {
		return nil
	}
	if r.tables != nil {
		if err := r.tables(p, r.offset); err != nil {
			return err
		}
	}
	for _, f := range r.filters {
		if f.pid == pid && r.offset >= f.start {
			if err := f.take(p, r.offset); err != nil || !f.fastPath {
				return err
			}
			return r.readFast(f)
		}
	}
	return nil
}

// readFast gives a filter all the consecutive packets of its PID that are buffered.
func (r *reader) readFast(f *pidFilter) error {
	end := r.nextCheck
	if r.nextMap < len(r.layout.Maps) {
		end = min(end, r.layout.Maps[r.nextMap].Offset)
	}
	data, last := f.unpacker.Continue(f.splitter.Room(), r.packets, f.pid, end)
	if len(data) == 0 {
		return nil
	}
	r.offset, f.lastPacket = last, last
	return f.splitter.Write(data)
}

func (r *reader) flushSilent() {
	r.nextCheck = (r.offset/silenceCheck + 1) * silenceCheck
	for _, f := range r.filters {
		if r.offset-f.lastPacket > maxSilence {
			f.flush()
		}
	}
}

// remap applies the maps that begin at or before offset.
func (r *reader) remap(offset int64) {
	for ; r.nextMap < len(r.layout.Maps) && r.layout.Maps[r.nextMap].Offset <= offset; r.nextMap++ {
		pids := r.layout.Maps[r.nextMap].PIDs
		r.packets.Expected = pids
		for _, f := range r.filters {
			if f.pid != pids[f.number] {
				f.flush()
				f.pid, f.unpacker, f.lostAt = pids[f.number], mpegts.Unpacker{}, offset
			}
		}
	}
}

// covers reports whether a layout is valid and has a PID for every PID filter.
func covers(l *media.PIDLayout, filters []*pidFilter) bool {
	for _, m := range l.Maps {
		for _, f := range filters {
			if f.number < 0 || f.number >= len(m.PIDs) {
				return false
			}
		}
	}
	return slices.Contains(mpegts.Strides, l.Stride) && len(l.Maps) > 0
}
