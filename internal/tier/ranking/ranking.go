// Package ranking keeps things in order of a value that keeps changing.
package ranking

// Place is the part of a thing that a Heap owns. Embed it. A thing is in at
// most one Heap at a time.
type Place struct {
	value float64
	turn  uint64 // breaks ties: the value that was set first is the lesser
	at    int    // index in the heap plus one, or zero if it is in none
}

func (p *Place) place() *Place { return p }

// Value returns what the thing was last ranked by.
func (p *Place) Value() float64 { return p.value }

func (p *Place) below(q *Place) bool {
	return p.value < q.value || p.value == q.value && p.turn < q.turn
}

// Heap finds the least of its things at once, and changes in logarithmic time.
// The zero value is empty.
type Heap[T interface{ place() *Place }] struct {
	slots []slot[T]
	turns uint64
}

type slot[T any] struct {
	*Place
	thing T
}

// Len returns the number of things.
func (h *Heap[T]) Len() int { return len(h.slots) }

// Least returns the thing with the lowest value, or the zero T if there is none.
func (h *Heap[T]) Least() (least T) {
	if len(h.slots) > 0 {
		least = h.slots[0].thing
	}
	return least
}

// Set adds a thing, or changes its value.
func (h *Heap[T]) Set(thing T, value float64) {
	p := thing.place()
	if p.at == 0 {
		h.slots = append(h.slots, slot[T]{p, thing})
		p.at = len(h.slots)
	}
	h.turns++
	p.value, p.turn = value, h.turns
	h.settle(p.at - 1)
}

// Remove takes a thing out, unless it is out already.
func (h *Heap[T]) Remove(thing T) {
	p := thing.place()
	if p.at == 0 {
		return
	}
	i, last := p.at-1, len(h.slots)-1
	h.swap(i, last)
	h.slots[last], p.at = slot[T]{}, 0
	h.slots = h.slots[:last]
	if i < last {
		h.settle(i)
	}
}

func (h *Heap[T]) settle(i int) {
	for parent := (i - 1) / 2; i > 0 && h.below(i, parent); i, parent = parent, (parent-1)/2 {
		h.swap(i, parent)
	}
	for child := 2*i + 1; child < len(h.slots); i, child = child, 2*child+1 {
		if child+1 < len(h.slots) && h.below(child+1, child) {
			child++
		}
		if !h.below(child, i) {
			return
		}
		h.swap(i, child)
	}
}

func (h *Heap[T]) below(i, j int) bool { return h.slots[i].below(h.slots[j].Place) }

func (h *Heap[T]) swap(i, j int) {
	h.slots[i], h.slots[j] = h.slots[j], h.slots[i]
	h.slots[i].at, h.slots[j].at = i+1, j+1
}
