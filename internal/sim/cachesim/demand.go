package cachesim

import (
	"math"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/trace"
)

const (
	// meanChunks is the number of chunks in a title of mean size. A real film has
	// more, which would take longer to simulate and change little.
	meanChunks = 32
	maxChunks  = 8 * meanChunks
)

// Demand is a trace that is ready to be replayed. It is immutable.
type Demand struct {
	titles   []title
	viewings []viewing
	chunks   int // of all titles, which are numbered in order
	bytes    int64
}

type title struct {
	stream chunks.Stream // whose Title is the index in Demand.titles
	size   int64
	first  int // the number of its first chunk
}

type viewing struct {
	time   time.Time
	title  int32
	chunks int32 // how many are read, from the start
}

// NewDemand prepares viewings that are in order of time. One name with two
// sizes is two titles, as renditions and versions share no bytes.
//
// If anyone leaves early, titles are cut into chunks, and every policy works on
// those. Otherwise each title is one chunk.
func NewDemand(rows []trace.Viewing) *Demand {
	type key struct {
		name string
		size int64
	}
	d := &Demand{viewings: make([]viewing, len(rows))}
	known := map[key]int32{}
	cut := false
	for i, row := range rows {
		k := key{row.Title, row.Bytes}
		n, ok := known[k]
		if !ok {
			n = int32(len(d.titles))
			known[k] = n
			d.titles = append(d.titles, title{size: row.Bytes})
			d.bytes += row.Bytes
		}
		d.viewings[i] = viewing{time: row.Time, title: n}
		cut = cut || row.Watched < 1
	}
	for i := range d.titles {
		t := &d.titles[i]
		count := int64(1)
		if cut {
			relative := float64(t.size) * float64(len(d.titles)) / float64(d.bytes)
			count = min(int64(math.Ceil(relative*meanChunks)), maxChunks, t.size)
		}
		t.stream = chunks.Stream{Title: chunks.Title(i), OutputID: chunks.Packaged(1, 0), Chunks: uint32(count)}
		t.first = d.chunks
		d.chunks += int(count)
	}
	for i, row := range rows {
		v := &d.viewings[i]
		v.chunks = max(int32(math.Ceil(row.Watched*float64(d.titles[v.title].stream.Chunks)-1e-9)), 1)
	}
	return d
}

// Viewings returns the length of the trace.
func (d *Demand) Viewings() int { return len(d.viewings) }

// Fits reports whether a disk of some capacity could hold anything at all.
func (d *Demand) Fits(capacity int64) bool {
	return slices.ContainsFunc(d.titles, func(t title) bool { return t.chunkSize(0) <= capacity })
}

// chunkSize spreads a title's bytes over its chunks as evenly as they go.
func (t *title) chunkSize(n int) int64 {
	count := int64(t.stream.Chunks)
	if int64(n) < t.size%count {
		return t.size/count + 1
	}
	return t.size / count
}
