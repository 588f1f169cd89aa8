package capacity

import "math"

// Paper is the design of Chen and Tu's section 4, for all the memory on offer.
// Only one of its two groups of disks transfers at a time, as on a shared bus,
// so it takes more disks than the server does.
type Paper struct {
	Width  int     `json:"stripe_width"` // D: the disks in each group
	Disks  int     `json:"disks"`
	Blocks int     `json:"blocks_per_cycle"` // of one second each
	Window float64 `json:"window"`           // in seconds, for each stream
}

// paper follows steps 1 to 4. It returns nil if the memory would not even cover
// the seeks.
func (q Question) paper() *Paper {
	// The paper's symbols. Blocks last a second, which makes its d 1.
	n, memory, b, r, s := float64(q.Viewers), float64(q.Memory), q.rate(), q.Disk.Bandwidth, q.Disk.Seek
	if memory <= n*b*s {
		return nil
	}
	width := math.Ceil(n * memory * b / (memory*r - n*b*r*s)) // equation 8
	blocks := math.Ceil(r * s * width / (r*width - n*b))      // equation 4
	window := memory/n/b - blocks - b/r                       // equations 9 and 10
	return &Paper{Width: int(width), Disks: 2 * int(width), Blocks: int(blocks), Window: max(window, 0)}
}
