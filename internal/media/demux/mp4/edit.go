package mp4

import (
	"math"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// preRoll is how much sound is kept from before an edit, for a decoder to
// settle on.
const preRoll = codec.Second

const forEver = codec.Time(math.MaxInt64)

// An edit says that a track's media from start to end is shown at a time.
// MPEG-TS cannot hide frames, so a list of several is taken as one that spans
// them all.
type edit struct {
	at         codec.Time
	start, end codec.Time
	listed     bool // the track has an edit list
	inexact    bool // the list says more than that
}

// readEdit reads an elst box (8.6.6).
func readEdit(elst box, movieTimescale, timescale int64) edit {
	const empty, normalRate = -1, 1 << 16
	header := elst
	timeSize, _ := header.version()
	e, begun := edit{end: forEver}, false
	var gap codec.Time
	for entries := elst.table(2*timeSize + 4); len(entries) > 0; {
		duration := toTime(entries.number(timeSize), movieTimescale)
		from, rate := entries.signed(timeSize), entries.number(4)
		if from == empty {
			gap += duration
			continue
		}
		start, end := toTime(from, timescale), forEver
		if duration > 0 {
			end = start + duration
		}
		if !begun {
			e, begun = edit{at: gap, start: start, end: start}, true
			gap = 0
		}
		follows := (start - e.end - gap).Abs() <= toTime(1, movieTimescale)
		e.inexact = e.inexact || !follows || rate != normalRate
		e.start, e.end, gap = min(e.start, start), max(e.end, end), 0
	}
	if !begun {
		e.at = gap
	}
	e.listed = begun || gap > 0
	return e
}

// applyEdit moves the frames to the movie's timeline, and leaves out those that
// are neither shown nor needed to decode what is.
func (t *track) applyEdit(fragmented bool) error {
	e, frames := t.edit, t.Rewind()
	if fragmented {
		e.end = forEver // the list was written before the fragments
	}
	if e.listed {
		t.ShownFrom, t.ShownUntil = e.at, sampletable.NoEnd
		if length := e.end - e.start; length > 0 && length < sampletable.NoEnd-e.at {
			t.ShownUntil = e.at + length
		}
	}
	from := e.start
	if t.Kind == codec.Audio {
		from -= preRoll
	}

	first, last, n := 0, 0, 0
	begun := false
	var advance codec.Time // that puts every DTS at or before its PTS
	for f := range frames.All() {
		n++
		if f.Sync == codec.Key && !begun {
			if begun = f.PTS > from; !begun {
				first = n
			}
		}
		if f.PTS < e.end {
			last = n
		}
		advance = max(advance, f.DTS-f.PTS)
	}

	n = 0
	for f := range frames.All() {
		if n++; n < first || n > last {
			continue
		}
		f.PTS += e.at - e.start
		f.DTS += e.at - e.start - advance
		if err := t.Put(f); err != nil {
			return err
		}
	}
	return nil
}
