package sampletable

import "origin/internal/media"

// A Demuxer reads the frames that some blocks list.
type Demuxer struct {
	src    media.Source
	tracks []media.Track
	filter media.BitstreamFilter
	plans  []*readPlan // by track; tracks that are interleaved share one
	queues []media.Queue
}

// Open returns a Demuxer that passes each frame through a muxer's filter.
func Open(src media.Source, s *media.Stream, refs []media.SampleRefs, filter media.BitstreamFilter) (*Demuxer, error) {
	plans, ok := planReads(s, refs, src.Size())
	if !ok {
		return nil, media.ErrDamagedIndex
	}
	return &Demuxer{src: src, tracks: s.Tracks, filter: filter, plans: plans, queues: make([]media.Queue, len(s.Tracks))}, nil
}

// Close ends the requests and releases the samples that were not taken.
func (d *Demuxer) Close() {
	for i, plan := range d.plans {
		if plan.in != nil {
			plan.in.Close()
			plan.in = nil
		}
		d.queues[i].Clear()
	}
}

// Next returns a queue that begins with a track's next sample.
func (d *Demuxer) Next(track int) (*media.Queue, error) {
	q, plan := &d.queues[track], d.plans[track]
	if plan.in == nil {
		plan.in = NewCursor(d.src)
	}
	for ; q.Len() == 0; plan.frames = plan.frames[1:] {
		at := &plan.frames[0]
		data, err := plan.in.Read(at.Offset, at.Size, at.until)
		if err != nil {
			return nil, err
		}
		s, err := d.filter(&at.Frame, &d.tracks[at.track].Descriptions[at.Description], data)
		if err != nil {
			return nil, err
		}
		d.queues[at.track].Push(s)
	}
	return q, nil
}
