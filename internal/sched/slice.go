package sched

import "time"

// Reads that no viewer plays are taken in slices, each a request of its own. A
// body that was left open between them would go on filling its socket's buffer,
// with bytes that the device was never asked for.

const (
	// MinSlice and maxSlice bound a slice's bytes, and firstSlice stands in until
	// a link has shown its speed.
	MinSlice, firstSlice, maxSlice = 64 << 10, 1 << 20, 64 << 20
	// rankRate is the bytes a second at which work is turned into waiting time.
	rankRate = 1 << 20
)

// SliceBytes returns how much one more best-effort read should ask of a device. The
// first of a response asks for the least if others are waiting, so that a crowd
// all get their first bytes soon.
func (d *Device) SliceBytes(first bool) int64 {
	rate := d.recentRate()
	switch {
	case first && d.queues[bestEffortQueue].Len() > 0:
		return MinSlice
	case d.rate() == 0:
		return maxSlice
	case rate == 0:
		rate = firstSlice
	}
	readers := d.queues[bestEffortQueue].Len() + len(d.running) + 1
	return min(max(int64(rate*d.sliceRound().Seconds())/int64(readers), MinSlice), maxSlice)
}

// sliceRound returns how long a device should take to read one slice for each reader.
func (d *Device) sliceRound() time.Duration { return max(time.Second, 4*d.latency()) }

// opening returns the deadline for the first slice of a response or a job. It goes
// before other spare reads, and among its like the one with least to read goes first.
func opening(left int64, now time.Time) time.Time {
	return now.Add(min(seconds(float64(left)/rankRate), maxLead/2) - maxLead)
}
