// Package recency keeps keys in the order of their last use, in 16 bytes each
// beyond the key and its value. A map and a linked list take about 100, and give
// the garbage collector millions of pointers to follow.
//
// Nodes refer to each other by number. There is one hash bucket for each node,
// and a new one takes over half of an older (Litwin's linear hashing), so no call
// has to rebuild the table.
package recency

import (
	"hash/maphash"
	"iter"
	"math/bits"
)

const chunkSize = 1024

// List maps keys to values, the longest unused first.
type List[K comparable, V any] struct {
	seed   maphash.Seed
	chunks []*chunk[K, V]
	made   uint32 // nodes, and buckets. Node 0 closes the ring of those in use, and stands for none.
	free   uint32 // the first of a chain of unused nodes
	len    int
}

type chunk[K comparable, V any] struct {
	nodes   [chunkSize]node[K, V]
	buckets [chunkSize]uint32
}

type node[K comparable, V any] struct {
	key                 K
	value               V
	older, newer, chain uint32
}

// New returns an empty list.
func New[K comparable, V any]() *List[K, V] {
	return &List[K, V]{seed: maphash.MakeSeed(), chunks: []*chunk[K, V]{{}}, made: 1}
}

// Len returns the number of keys.
func (l *List[K, V]) Len() int { return l.len }

// Find returns a key's value, or nil. It does not count as a use.
func (l *List[K, V]) Find(key K) *V {
	if i := *l.link(key); i != 0 {
		return &l.node(i).value
	}
	return nil
}

// Use makes a key the newest, adding it if need be, and returns its value.
func (l *List[K, V]) Use(key K) (value *V, added bool) {
	i := *l.link(key)
	if added = i == 0; added {
		i = l.take()
		*l.node(i), *l.link(key) = node[K, V]{key: key}, i
		l.len++
	} else {
		l.unring(i)
	}
	n, ring := l.node(i), l.node(0)
	n.older, n.newer = ring.older, 0
	l.node(n.older).newer, ring.older = i, i
	return &n.value, added
}

// Remove takes a key out, unless it is out already.
func (l *List[K, V]) Remove(key K) {
	link := l.link(key)
	if i := *link; i != 0 {
		l.unring(i)
		*link, l.node(i).chain, l.free = l.node(i).chain, l.free, i
		l.len--
	}
}

// Oldest returns the longest unused key and its value, or zeros if there is none.
func (l *List[K, V]) Oldest() (K, V) {
	n := l.node(l.node(0).newer)
	return n.key, n.value
}

// All yields the keys and values, the longest unused first.
func (l *List[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for i := l.node(0).newer; i != 0 && yield(l.node(i).key, l.node(i).value); {
			i = l.node(i).newer
		}
	}
}

func (l *List[K, V]) node(i uint32) *node[K, V] { return &l.chunks[i/chunkSize].nodes[i%chunkSize] }

func (l *List[K, V]) bucket(i uint32) *uint32 { return &l.chunks[i/chunkSize].buckets[i%chunkSize] }

func (l *List[K, V]) unring(i uint32) {
	n := l.node(i)
	l.node(n.older).newer, l.node(n.newer).older = n.newer, n.older
}

// link returns what refers to a key's node, or else the end of its bucket's chain.
func (l *List[K, V]) link(key K) *uint32 {
	mask := uint32(1)<<bits.Len32(l.made) - 1
	b := uint32(maphash.Comparable(l.seed, key)) & mask
	if b >= l.made {
		b &= mask >> 1
	}
	link := l.bucket(b)
	for *link != 0 && l.node(*link).key != key {
		link = &l.node(*link).chain
	}
	return link
}

// take returns an unused node.
func (l *List[K, V]) take() uint32 {
	if i := l.free; i != 0 {
		l.free = l.node(i).chain
		return i
	}
	made := l.made
	if l.made++; made%chunkSize == 0 {
		l.chunks = append(l.chunks, new(chunk[K, V]))
	}
	split := l.bucket(made - 1<<(bits.Len32(made)-1))
	i := *split
	for *split = 0; i != 0; {
		n := l.node(i)
		*l.link(n.key), i, n.chain = i, n.chain, 0
	}
	return made
}
