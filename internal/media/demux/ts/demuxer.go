// Package ts demuxes MPEG-TS. A Probe chooses the program, Program.Scan reads the
// whole file for indexing, and a Demuxer reads the samples of some blocks again.
package ts

import (
	"errors"
	"fmt"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// maxBacklog bounds the samples that wait for another track's. Build keeps the
// samples of a block far closer together, so only a wrong source gets there.
const maxBacklog = 8 * media.MaxChunk

// A Demuxer reads the samples of some blocks from a transport stream, with one
// request.
type Demuxer struct {
	refs   []media.SampleRefs
	reader *reader      // nil if the blocks have no samples
	queues []trackQueue // by track
}

// A trackQueue keeps the samples of one track that are in the blocks being made.
// The source has others between blocks where Build left some out.
type trackQueue struct {
	media.Queue
	refs  media.TrackRefs // what is left of the block being read
	block int             // the next whose refs are to be read
}

// Open starts to read the samples of some blocks of a stream.
func Open(src media.Source, x *media.Index, s *media.Stream, refs []media.SampleRefs) (_ *Demuxer, err error) {
	d := &Demuxer{refs: refs, queues: make([]trackQueue, len(s.Tracks))}
	var filters []*pidFilter
	for i := range d.queues {
		if in := &d.queues[i]; d.nextRefs(i) {
			from := in.refs.From
			from.Config = x.Configs[in.refs.Config]
			t := newPIDFilter(&s.Tracks[i], from, func(s *media.Sample) { d.admit(i, s) })
			if s.Tracks[i].Kind() == codec.Video {
				t.useFastPath()
			}
			filters = append(filters, t)
		}
	}
	if len(filters) > 0 {
		_, end := extent(refs)
		d.reader, err = openReader(src, &x.PIDs, filters, end)
	}
	return d, err
}

// SourceBytes returns how much a Demuxer reads for some blocks.
func SourceBytes(refs []media.SampleRefs) int64 {
	start, end := extent(refs)
	return end - start
}

// extent returns the part of the source that some blocks are made from.
func extent(refs []media.SampleRefs) (start, end int64) {
	for _, r := range refs {
		end = max(end, r.SourceEnd)
	}
	start = end
	for _, r := range refs {
		for _, p := range r.Tracks {
			if p.Samples > 0 {
				start = min(start, p.From.Origin)
			}
		}
	}
	return start, end
}

// Close ends the request and releases the samples that were not taken.
func (d *Demuxer) Close() {
	if d.reader != nil {
		d.reader.close()
	}
	for i := range d.queues {
		d.queues[i].Clear()
	}
}

// nextRefs advances to the next block that has samples of a track, and reports
// whether there is one.
func (d *Demuxer) nextRefs(track int) bool {
	in := &d.queues[track]
	for ; in.refs.Samples == 0 && in.block < len(d.refs); in.block++ {
		in.refs = d.refs[in.block].Tracks[track]
	}
	return in.refs.Samples > 0
}

func (d *Demuxer) admit(track int, s *media.Sample) {
	in := &d.queues[track]
	if !d.nextRefs(track) || s.From.Before(&in.refs.From) {
		s.Release()
		return
	}
	in.refs.Samples--
	in.Push(s)
}

// Next returns a queue that begins with a track's next sample.
func (d *Demuxer) Next(track int) (*media.Queue, error) {
	q := &d.queues[track].Queue
	for q.Len() == 0 {
		err := d.reader.read()
		if errors.Is(err, mpegts.ErrEnd) || errors.Is(err, codec.ErrTooLarge) || d.backlog() > maxBacklog {
			return nil, media.ErrMismatch
		}
		if err != nil {
			return nil, fmt.Errorf("read the source: %w", err)
		}
	}
	return q, nil
}

func (d *Demuxer) backlog() (n int) {
	for i := range d.queues {
		n += d.queues[i].Memory()
	}
	return n
}
