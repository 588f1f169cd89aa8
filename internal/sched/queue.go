package sched

import (
	"container/heap"
	"time"
)

// A waiting read is in the spare queue. If anyone is waiting for it, it is also
// in one of the others.
const (
	spareQueue      = iota // by rank
	earlyQueue             // not yet within its reservation, by when it will be
	dueQueue               // within its reservation, by paced deadline
	startQueue             // the same, for a player that is not playing yet
	bestEffortQueue        // with no reservation, by arrival, but the first bytes of a response before the rest
	queueCount
)

// place is where a read stands in one queue.
type place struct {
	key   time.Time
	index int // plus one; 0 means that it is not in the queue
}

// queue is a heap of reads, with the earliest key on top.
type queue struct {
	kind  int
	reads []*Read
}

func (q *queue) add(r *Read, key time.Time) {
	q.remove(r)
	r.places[q.kind].key = key
	heap.Push(q, r)
}

func (q *queue) remove(r *Read) {
	if i := r.places[q.kind].index; i > 0 {
		heap.Remove(q, i-1)
	}
}

// top returns the first read and its key, or nil.
func (q *queue) top() (*Read, time.Time) {
	if len(q.reads) == 0 {
		return nil, time.Time{}
	}
	return q.reads[0], q.reads[0].places[q.kind].key
}

func (q *queue) Len() int { return len(q.reads) }

func (q *queue) Less(i, j int) bool {
	return q.reads[i].places[q.kind].key.Before(q.reads[j].places[q.kind].key)
}

func (q *queue) Swap(i, j int) {
	q.reads[i], q.reads[j] = q.reads[j], q.reads[i]
	q.reads[i].places[q.kind].index, q.reads[j].places[q.kind].index = i+1, j+1
}

func (q *queue) Push(x any) {
	r := x.(*Read)
	q.reads = append(q.reads, r)
	r.places[q.kind].index = len(q.reads)
}

func (q *queue) Pop() any {
	last := len(q.reads) - 1
	r := q.reads[last]
	q.reads[last], q.reads = nil, q.reads[:last]
	r.places[q.kind].index = 0
	return r
}
