// Package clustersim plays an audience against a cluster of servers with queues,
// and measures how long each chunk takes to come, after Lee and Wong (2000). The
// staggering and the owners of chunks are the server's own.
package clustersim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"origin/internal/cluster/slots"
)

// Stagger is how long a viewer will wait for a free slot.
type Stagger string

// The ways to start.
const (
	Off       Stagger = "off"       // everyone starts at once
	Bounded   Stagger = "bounded"   // within its patience or else at once, as the server does
	Unbounded Stagger = "unbounded" // however long it takes, as in the paper
)

const forever = time.Duration(math.MaxInt64)

// Row is what one simulation measured. Times are in seconds.
type Row struct {
	Placement Placement `json:"placement"`
	Stagger   Stagger   `json:"stagger"`
	Servers   int       `json:"servers"`
	Viewers   int       `json:"viewers"`
	// A delay lasts from a request for a chunk until all of the chunk is sent.
	MeanDelay  float64 `json:"mean_delay_seconds"`
	WorstDelay float64 `json:"worst_delay_seconds"`
	Buffer     int     `json:"buffer_runs"`       // the least that hides the worst delay
	MeanWait   float64 `json:"mean_wait_seconds"` // for a slot
	NoSlot     int     `json:"no_slot_viewers"`   // looked for one in vain
	StartUp    float64 `json:"start_up_seconds"`  // the mean wait, and the time to fill the buffer
}

func (c Comparison) round(servers int) slots.Round {
	return slots.Round{Servers: servers, Chunk: c.ChunkTime, Slots: c.Slots}
}

// simulate plays an audience, which is in order of arrival and is not changed.
func (c Comparison) simulate(audience []viewer, l *layout, s Stagger) Row {
	row := Row{Placement: l.placement, Stagger: s, Servers: l.servers, Viewers: len(audience)}
	audience = slices.Clone(audience)
	switch s {
	case Bounded:
		row.MeanWait, row.NoSlot = c.stagger(audience, l, c.Patience)
	case Unbounded:
		row.MeanWait, row.NoSlot = c.stagger(audience, l, forever)
	}
	mean, worst := c.play(audience, l)
	buffer, fill := c.buffer(worst)
	row.MeanDelay, row.WorstDelay, row.Buffer, row.StartUp = mean, worst.Seconds(), buffer, row.MeanWait+fill.Seconds()
	return row
}

// stagger moves each viewer's start to its slot. No slot is freed, because
// everyone has arrived before the first title ends.
func (c Comparison) stagger(audience []viewer, l *layout, patience time.Duration) (meanWait float64, noSlot int) {
	var table slots.Table
	for i := range audience {
		v := &audience[i]
		s, ok := table.Next(c.round(l.servers), int(l.titles[v.title][0]), time.Unix(0, int64(v.start)), patience)
		if !ok {
			noSlot++
			continue
		}
		table.Take(s.Phase)
		v.start += s.Wait
		meanWait += s.Wait.Seconds() / float64(len(audience))
	}
	return meanWait, noSlot
}

// play has each viewer ask for a chunk every ChunkTime, whether or not the last has
// come, and returns the delays: the mean in seconds, and the worst.
//
// Time goes on by one ChunkTime at a step. Jitter only makes a request later, so no
// later step adds a request that comes before the end of this one.
func (c Comparison) play(audience []viewer, l *layout) (mean float64, worst time.Duration) {
	type player struct {
		due  time.Duration
		rest []uint16 // the server of each chunk that it has yet to ask for
	}
	coming := slices.SortedStableFunc(slices.Values(audience), byStart)
	servers, random := make([]server, l.servers), rand.NewPCG(c.Seed, jitterStream)
	service, requests := c.round(l.servers).Slot(), len(audience)*c.Chunks
	var playing []player // by when they are due, which leaves the servers little to sort
	for end, left := c.ChunkTime, requests; left > 0; end += c.ChunkTime {
		for ; len(coming) > 0 && coming[0].start < end; coming = coming[1:] {
			i, _ := slices.BinarySearchFunc(playing, coming[0].start, func(p player, t time.Duration) int { return cmp.Compare(p.due, t) })
			playing = slices.Insert(playing, i, player{coming[0].start, l.titles[coming[0].title]})
		}
		for i := range playing {
			p := &playing[i]
			late := time.Duration(float64(random.Uint64()>>11) / (1 << 53) * float64(c.Jitter))
			servers[p.rest[0]].ask(p.due + late)
			p.due, p.rest = p.due+c.ChunkTime, p.rest[1:]
		}
		playing = slices.DeleteFunc(playing, func(p player) bool { return len(p.rest) == 0 })
		for i := range servers {
			left -= servers[i].serve(end, service)
		}
	}
	for _, s := range servers {
		mean, worst = mean+s.delays/float64(requests), max(worst, s.worst)
	}
	return mean, worst
}

// buffer returns how many chunks a player must hold so that a delay never stalls it,
// and how long it may take to fetch all but one of them at the pace of playback.
// These are the paper's equations 31 and 32.
func (c Comparison) buffer(delay time.Duration) (chunks int, fill time.Duration) {
	chunks = int((delay+c.Jitter+c.ChunkTime-1)/c.ChunkTime) + 1
	return chunks, time.Duration(chunks-2)*c.ChunkTime + delay
}
