package tier

import (
	"context"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/pfp"
	"origin/internal/tier/volume"
)

// A disk is in service before it has been listed, which takes seconds for a
// million files. All of a title is in one shard, and a shard that a viewer needs
// is listed next. Until the last is done, the disk's use of room is not known, so
// it takes no new chunk and gives up none.

const (
	// shardTimeout is how long viewers wait for a shard before its chunks count as misses.
	shardTimeout = time.Second
	// Open waits for a disk until it has seen openAfterFiles on it, or for openTimeout.
	openAfterFiles, openTimeout = 10_000, time.Second
)

// scanProgress tracks which of a disk's shards have been listed.
type scanProgress struct {
	wanted   chan uint8                   // the shards that viewers wait for; a send never blocks
	askedAt  [volume.Shards]time.Time     // under store.mu
	dropped  map[chunks.ID]bool           // before their shard was listed; under store.mu
	done     [volume.Shards]chan struct{} // closed once the shard's chunks are attached
	underWay chan struct{}                // closed at the end, or after openAfterFiles
}

// Await returns once what the disks hold of a title is known. It waits only while a
// disk is being scanned, and for at most a second. No other method waits for a scan,
// so without this a cached chunk may be a miss.
func (t *Tier) Await(ctx context.Context, title chunks.Title) {
	if t.store.dir.scanning.Load() == 0 {
		return
	}
	var waits []chan struct{}
	var asked time.Time
	shard := volume.ShardOf(title)
	t.store.mu.Lock()
	for _, d := range t.disks {
		if r := d.scan; r != nil && !closed(r.done[shard]) {
			if r.askedAt[shard].IsZero() {
				r.askedAt[shard] = time.Now()
				r.wanted <- shard
			}
			if waits = append(waits, r.done[shard]); r.askedAt[shard].After(asked) {
				asked = r.askedAt[shard]
			}
		}
	}
	t.store.mu.Unlock()
	awaitAll(ctx, asked.Add(shardTimeout), waits)
}

func awaitAll(ctx context.Context, deadline time.Time, waits []chan struct{}) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	for _, c := range waits {
		select {
		case <-c:
		case <-ctx.Done():
		}
	}
}

// closed and shut are for channels that one goroutine closes and no one sends on.
func closed(c chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func shut(c chan struct{}) {
	if !closed(c) {
		close(c)
	}
}

// beginScan puts a locked disk in service. scan must follow.
func (m *monitor) beginScan() *scanProgress {
	r := &scanProgress{wanted: make(chan uint8, volume.Shards), dropped: map[chunks.ID]bool{}, underWay: make(chan struct{})}
	for shard := range r.done {
		r.done[shard] = make(chan struct{})
	}
	m.store.mu.Lock()
	defer m.store.mu.Unlock()
	m.disk.scan = r
	m.disk.BeginScan()
	m.store.dir.scanning.Add(1)
	return r
}

// scan attaches the chunks that are on a disk, and holds it to its budget. If the
// disk cannot be listed, it is taken offline again.
func (m *monitor) scan(ctx context.Context, r *scanProgress) error {
	unwanted, err := m.attachAll(ctx, r)
	if err != nil && ctx.Err() == nil {
		m.disk.CountError("open")
		m.disk.TakeOffline(err)
	}
	for _, done := range r.done {
		shut(done)
	}
	m.store.deleteUntil(ctx, unwanted)
	if err == nil {
		m.store.shrink(ctx, m.disk)
	}
	m.store.mu.Lock()
	if ctx.Err() == nil { // or else the saved state would lose the purges that are still to do
		m.disk.scan = nil
		m.disk.EndScan()
	}
	m.store.layout.replan = true
	m.store.mu.Unlock()
	if m.store.reveal(m.disk); ctx.Err() == nil { // or else the history would lose the titles that were not found
		m.store.scanEnded()
	}
	shut(r.underWay)
	return err
}

// scanEnded counts a finished scan. After the last, it does the work that needs
// a complete directory.
func (st *store) scanEnded() {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.dir.scanning.Add(-1) > 0 {
		return
	}
	st.layout.inferPeak()
	st.demand.heldBefore = nil
	if p, ok := st.demand.policy.(*pfp.Policy); ok {
		p.KeepAll(false)
	}
}

func (m *monitor) attachAll(ctx context.Context, r *scanProgress) (unwanted []entry, err error) {
	present, err := m.disk.ListShards(ctx)
	if err != nil {
		return nil, err
	}
	for shard, done := range r.done {
		if !present[shard] {
			close(done)
		}
	}
	var files int
	for shard, ok := r.next(); ok; shard, ok = r.next() {
		if ctx.Err() != nil || m.disk.Offline() {
			return unwanted, volume.ErrOffline
		}
		names, err := m.disk.ListShard(ctx, shard)
		if err != nil {
			return unwanted, err
		}
		slices.SortFunc(names, inPlayOrder)
		unwanted = append(unwanted, m.store.attachListed(m.disk, names)...)
		close(r.done[shard])
		if files += len(names); files >= openAfterFiles {
			shut(r.underWay)
		}
	}
	return unwanted, nil
}

// next returns the shard to list, or false if there are no more.
func (r *scanProgress) next() (uint8, bool) {
	for len(r.wanted) > 0 {
		if shard := <-r.wanted; !closed(r.done[shard]) {
			return shard, true
		}
	}
	shard := slices.IndexFunc(r.done[:], func(done chan struct{}) bool { return !closed(done) })
	return uint8(shard), shard >= 0
}

func (st *store) attachListed(d *disk, names []volume.Name) (unwanted []entry) {
	st.mu.Lock()
	defer st.mu.Unlock()
	for i, n := range names {
		d.Charge(n.Footprint())
		if _, purged := d.purged[n.ID.Title]; purged || d.scan.dropped[n.ID] || !st.attachLocked(entry{n, d}, 0) {
			unwanted = append(unwanted, entry{n, d})
		}
		if (i+1)%stride == 0 {
			st.yieldLocked()
		}
	}
	return unwanted
}
