package tier

import (
	"context"
	"slices"

	"origin/internal/chunks"
)

// shrink evicts until a disk is within a budget that was lowered since it was
// filled. Held titles go last, but the budget binds them too.
func (st *store) shrink(ctx context.Context, d *disk) {
	st.shrinking.Lock()
	st.reveal(d)
	gone, excess := st.detachLeast(d)
	st.shrinking.Unlock()
	if excess > 0 {
		st.eachTitle(func(id chunks.Title, _ *title) {
			for _, e := range slices.Backward(st.dir.entries(id, func(e entry) bool { return excess > 0 && e.disk == d })) {
				if excess > 0 {
					st.detachLocked(e)
					gone, excess = append(gone, e), excess-e.Footprint()
				}
			}
		})
	}
	st.deleteUntil(ctx, gone)
}

// detachLeast detaches a disk's least valued chunks, and returns them and the bytes
// by which it is still too full. The policy ranks the chunks of all disks together,
// so those that must stay are hidden from it meanwhile.
func (st *store) detachLeast(d *disk) (gone []entry, excess int64) {
	var hidden []chunks.ID
	st.mu.Lock()
	defer st.mu.Unlock()
	for excess = d.Used() - d.Size; excess > 0; {
		id, ok := st.demand.policy.Least()
		if !ok {
			break
		}
		if e, ok := st.dir.on(id, d); ok && !st.demand.heldBefore[id.Title] {
			st.detachLocked(e)
			gone, excess = append(gone, e), excess-e.Footprint()
		} else {
			st.setHiddenLocked(id, true)
			hidden = append(hidden, id)
		}
		if (len(gone)+len(hidden))%stride == 0 {
			st.yieldLocked()
		}
	}
	for i, id := range slices.Backward(hidden) {
		if st.setHiddenLocked(id, false); i%stride == 0 {
			st.yieldLocked()
		}
	}
	return gone, excess
}
