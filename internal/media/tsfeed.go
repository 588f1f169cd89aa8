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

// A tsFeed reads the samples of some blocks from a transport stream, with one
// request.
type tsFeed struct {
	recipes []recipe
	reader  *tsReader // nil if the blocks have no samples
	intakes []intake  // by track
}

// An intake keeps the samples of one track that are in the blocks being made.
// The source has others between blocks where Build left some out.
type intake struct {
	queue
	part  part // what is left of the one being read
	block int  // the one after that part's
}

func openTSFeed(src Source, x *Index, s *Stream, recipes []recipe) (_ *tsFeed, err error) {
	f := &tsFeed{recipes: recipes, intakes: make([]intake, len(s.Tracks))}
	var taps []*tap
	for i := range f.intakes {
		if in := &f.intakes[i]; f.nextPart(i) {
			from := in.part.from
			from.Config = x.configs[in.part.config]
			t := newTap(&s.Tracks[i], from, func(s *sample) { f.admit(i, s) })
			if s.Tracks[i].Kind() == codec.Video {
				t.hasten()
			}
			taps = append(taps, t)
		}
	}
	if len(taps) > 0 {
		_, end := tsExtent(recipes)
		f.reader, err = openTS(src, &x.ts, taps, end)
	}
	return f, err
}

// tsExtent returns the part of the source that some blocks are made from.
func tsExtent(recipes []recipe) (start, end int64) {
	for _, r := range recipes {
		end = max(end, r.sourceEnd)
	}
	start = end
	for _, r := range recipes {
		for _, p := range r.parts {
			if p.samples > 0 {
				start = min(start, p.from.Origin)
			}
		}
	}
	return start, end
}

func (f *tsFeed) close() {
	if f.reader != nil {
		f.reader.close()
	}
	for i := range f.intakes {
		f.intakes[i].clear()
	}
}

// nextPart moves a track's intake on to a part with samples left, if any has.
func (f *tsFeed) nextPart(track int) bool {
	in := &f.intakes[track]
	for ; in.part.samples == 0 && in.block < len(f.recipes); in.block++ {
		in.part = f.recipes[in.block].parts[track]
	}
	return in.part.samples > 0
}

func (f *tsFeed) admit(track int, s *sample) {
	in := &f.intakes[track]
	if !f.nextPart(track) || s.From.Before(&in.part.from) {
		s.release()
		return
	}
	in.part.samples--
	in.push(s)
}

func (f *tsFeed) next(track int) (*queue, error) {
	q := &f.intakes[track].queue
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

func (f *tsFeed) backlog() (n int) {
	for i := range f.intakes {
		n += f.intakes[i].memory
	}
	return n
}
