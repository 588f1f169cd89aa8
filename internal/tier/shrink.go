package tier

import (
	"context"
	"slices"

	"origin/internal/runs"
)

// shrink evicts until a disk is within a budget that was lowered since it was
// filled. Held titles go last, but the budget binds them too.
func (t *Tier) shrink(ctx context.Context, d *disk) {
	t.shrinking.Lock()
	t.reveal(d)
	gone, excess := t.detachLeast(d)
	t.shrinking.Unlock()
	if excess > 0 {
		t.eachTitle(func(id runs.Title, _ *title) {
			for _, e := range slices.Backward(t.entries(id, func(e entry) bool { return excess > 0 && e.disk == d })) {
				if excess > 0 {
					t.detach(e)
					gone, excess = append(gone, e), excess-e.Footprint()
				}
			}
		})
	}
	t.deleteUntil(ctx, gone)
}

// detachLeast detaches a disk's least valued runs, and returns them and the bytes
// by which it is still too full. The policy ranks the runs of all disks together,
// so those that must stay are hidden from it meanwhile.
func (t *Tier) detachLeast(d *disk) (gone []entry, excess int64) {
	var hidden []runs.ID
	t.mu.Lock()
	defer t.mu.Unlock()
	for excess = d.Used() - d.Size; excess > 0; {
		id, ok := t.policy.Least()
		if !ok {
			break
		}
		if e, ok := t.on(id, d); ok && !t.heldBefore[id.Title] {
			t.detach(e)
			gone, excess = append(gone, e), excess-e.Footprint()
		} else {
			t.setHidden(id, true)
			hidden = append(hidden, id)
		}
		if (len(gone)+len(hidden))%stride == 0 {
			t.yield()
		}
	}
	for i, id := range slices.Backward(hidden) {
		if t.setHidden(id, false); i%stride == 0 {
			t.yield()
		}
	}
	return gone, excess
}

// deleteUntil leaves what it has not deleted when ctx ends for the next start to find.
func (t *Tier) deleteUntil(ctx context.Context, gone []entry) {
	for some := range slices.Chunk(gone, stride) {
		if ctx.Err() == nil {
			t.delete(some...)
		}
	}
}
