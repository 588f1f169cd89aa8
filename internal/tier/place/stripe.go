package place

import "slices"

// Stripe is the order in which a title's chunks go round the disks. The even and
// the odd places are the two groups of Chen and Tu: a stream reads them in turn,
// so one can seek for its next chunk while the other transfers.
type Stripe []int

// NewStripe returns a round in which each disk comes up in proportion to its
// room, as evenly spaced as can be.
func NewStripe(rooms []int64) Stripe {
	const resolution = 16 // turns for the largest disk
	var total int
	turns, credit := make([]int, len(rooms)), make([]int, len(rooms))
	for j, room := range rooms {
		turns[j] = max(int(resolution*float64(room)/float64(slices.Max(rooms))+0.5), 1)
		total += turns[j]
	}
	stripe := make(Stripe, total)
	for i := range stripe {
		for j := range credit {
			credit[j] += turns[j]
		}
		stripe[i] = slices.Index(credit, slices.Max(credit))
		credit[stripe[i]] -= total
	}
	return stripe
}

// Disk returns where a chunk belongs. Titles begin at different places in the
// round, so viewers who start together are out of phase.
func (s Stripe) Disk(title uint64, chunk int) int {
	return s[(int(title%uint64(len(s)))+chunk)%len(s)]
}
