package media

import (
	"errors"
	"fmt"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// maxBacklog bounds the samples that wait for another track's. Build keeps the
// samples of a block far closer together, so only a wrong source gets there.
const maxBacklog = 8 * MaxRun

// A tsDemuxer reads the samples of some blocks from a transport stream, with one
// request.
type tsDemuxer struct {
	refs   []sampleRefs
	reader *tsReader    // nil if the blocks have no samples
	queues []trackQueue // by track
}

// An trackQueue keeps the samples of one track that are in the blocks being made.
// The source has others between blocks where Build left some out.
type trackQueue struct {
	queue
	refs  trackRefs // what is left of the one being read
	block int       // the one after that part's
}

func openTSDemuxer(src Source, x *Index, s *Stream, refs []sampleRefs) (_ *tsDemuxer, err error) {
	f := &tsDemuxer{refs: refs, queues: make([]trackQueue, len(s.Tracks))}
	var filters []*pidFilter
	for i := range f.queues {
		if in := &f.queues[i]; f.nextRefs(i) {
			from := in.refs.from
			from.Config = x.configs[in.refs.config]
			t := newPIDFilter(&s.Tracks[i], from, func(s *sample) { f.admit(i, s) })
			if s.Tracks[i].Kind() == codec.Video {
				t.useFastPath()
			}
			filters = append(filters, t)
		}
	}
	if len(filters) > 0 {
		_, end := tsExtent(refs)
		f.reader, err = openTS(src, &x.ts, filters, end)
	}
	return f, err
}

// tsExtent returns the part of the source that some blocks are made from.
func tsExtent(refs []sampleRefs) (start, end int64) {
	for _, r := range refs {
		end = max(end, r.sourceEnd)
	}
	start = end
	for _, r := range refs {
		for _, p := range r.tracks {
			if p.samples > 0 {
				start = min(start, p.from.Origin)
			}
		}
	}
	return start, end
}

func (f *tsDemuxer) close() {
	if f.reader != nil {
		f.reader.close()
	}
	for i := range f.queues {
		f.queues[i].clear()
	}
}

// nextRefs moves a track's trackQueue on to a part with samples left, if any has.
func (f *tsDemuxer) nextRefs(track int) bool {
	in := &f.queues[track]
	for ; in.refs.samples == 0 && in.block < len(f.refs); in.block++ {
		in.refs = f.refs[in.block].tracks[track]
	}
	return in.refs.samples > 0
}

func (f *tsDemuxer) admit(track int, s *sample) {
	in := &f.queues[track]
	if !f.nextRefs(track) || s.From.Before(&in.refs.from) {
		s.release()
		return
	}
	in.refs.samples--
	in.push(s)
}

func (f *tsDemuxer) next(track int) (*queue, error) {
	q := &f.queues[track].queue
	for q.len() == 0 {
		err := f.reader.read()
		if errors.Is(err, mpegts.ErrEnd) || errors.Is(err, codec.ErrTooLarge) || f.backlog() > maxBacklog {
			return nil, ErrMismatch
		}
		if err != nil {
			return nil, fmt.Errorf("read the source: %w", err)
		}
	}
	return q, nil
}

func (f *tsDemuxer) backlog() (n int) {
	for i := range f.queues {
		n += f.queues[i].memory
	}
	return n
}
