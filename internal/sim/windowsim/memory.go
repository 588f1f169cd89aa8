package windowsim

import (
	"container/list"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/window/keep"
)

// block is one block of one title.
type block struct{ title, n int }

// memory is a way to spend RAM.
type memory interface {
	has(b block) bool
	// arrive notes a viewer who is about to read its first block.
	arrive(v *viewer, now time.Time)
	turnAway(v *viewer, now time.Time)
	// read serves a viewer's next block, from RAM if it is there.
	read(v *viewer, now time.Time)
	// step is called once for each block time.
	step(now time.Time)
}

// lru keeps the blocks that were read last.
type lru struct {
	room   int
	blocks map[block]*list.Element
	order  list.List
}

func newLRU(room int) *lru { return &lru{room: room, blocks: map[block]*list.Element{}} }

func (m *lru) has(b block) bool            { return m.blocks[b] != nil }
func (m *lru) arrive(*viewer, time.Time)   {}
func (m *lru) turnAway(*viewer, time.Time) {}
func (m *lru) step(time.Time)              {}

func (m *lru) read(v *viewer, _ time.Time) {
	if e := m.blocks[v.block]; e != nil {
		m.order.MoveToFront(e)
		return
	}
	if m.blocks[v.block] = m.order.PushFront(v.block); len(m.blocks) > m.room {
		delete(m.blocks, m.order.Remove(m.order.Back()).(block))
	}
}

// fixed cuts RAM into windows of one length. A viewer who has to read a device
// takes one if any is free, and it slides along behind that viewer.
type fixed struct {
	length, free, titleBlocks int
	windows                   map[int][]*slide // by title
}

// slide holds blocks [end-length, end).
type slide struct {
	owner *viewer
	end   int
}

func newFixed(room, length, titleBlocks int) *fixed {
	return &fixed{length: length, free: room / length, titleBlocks: titleBlocks, windows: map[int][]*slide{}}
}

func (m *fixed) has(b block) bool {
	return slices.ContainsFunc(m.windows[b.title], func(w *slide) bool { return b.n < w.end && b.n >= w.end-m.length })
}

func (m *fixed) arrive(*viewer, time.Time)   {}
func (m *fixed) turnAway(*viewer, time.Time) {}

func (m *fixed) read(v *viewer, _ time.Time) {
	if i := slices.IndexFunc(m.windows[v.title], func(w *slide) bool { return w.owner == v }); i >= 0 {
		m.windows[v.title][i].end = v.n + 1
	} else if v.n == 0 && m.free > 0 && !m.has(v.block) {
		m.free--
		m.windows[v.title] = append(m.windows[v.title], &slide{owner: v, end: 1})
	}
}

// step lets a window whose owner has finished slide off the end.
func (m *fixed) step(time.Time) {
	for title, windows := range m.windows {
		m.windows[title] = slices.DeleteFunc(windows, func(w *slide) bool {
			if w.end >= m.titleBlocks {
				w.end++
			}
			if w.end > m.titleBlocks+m.length {
				m.free++
				return true
			}
			return false
		})
	}
}

// dynamic is the server's own policy.
type dynamic struct {
	room      int
	blockTime time.Duration
	ranking   *keep.Ranking[block]
	blocks    map[block]bool
	refreshed time.Time
}

func newDynamic(room int, blockTime time.Duration, s keep.Settings) *dynamic {
	return &dynamic{room: room, blockTime: blockTime, ranking: keep.New[block](s), blocks: map[block]bool{}}
}

func streamOf(title int) chunks.Stream { return chunks.Stream{Title: chunks.Title(title)} }

func (m *dynamic) has(b block) bool { return m.blocks[b] }

func (m *dynamic) arrive(v *viewer, now time.Time) {
	m.ranking.Arrive(streamOf(v.title), now)
	m.point(v, 0, now)
}

func (m *dynamic) turnAway(v *viewer, now time.Time) { m.ranking.TurnAway(streamOf(v.title), now) }

func (m *dynamic) read(v *viewer, now time.Time) {
	if !m.blocks[v.block] {
		if len(m.blocks) == m.room {
			delete(m.blocks, m.ranking.Evict(now).Value)
		}
		m.blocks[v.block] = true
		m.ranking.Add(&keep.Chunk[block]{Value: v.block, Stream: streamOf(v.title), Start: time.Duration(v.n) * m.blockTime}, now)
	}
	m.point(v, v.n+1, now)
}

func (m *dynamic) point(v *viewer, n int, now time.Time) {
	m.ranking.Move(&v.cursor, streamOf(v.title), time.Duration(n)*m.blockTime, now)
}

func (m *dynamic) step(now time.Time) {
	if now.Sub(m.refreshed) >= keep.RefreshEvery {
		m.refreshed = now
		m.ranking.Refresh(now)
	}
}
