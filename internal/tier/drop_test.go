package tier

import (
	"testing"
	"testing/synctest"
)

func TestADropReachesADiskThatIsScanning(t *testing.T) {
	for name, listed := range map[string]bool{"before its shard": false, "after": true} {
		inBubble(t, name, func(t *testing.T) {
			disks := oneDisk(t, titleChunks)
			with(t, disks, func(tier *Tier) { fill(t, tier, 1) })
			unlisted(t, options(t, disks...), func(tier *Tier, r *scanProgress) {
				d := tier.disks[0]
				if hold(tier, 1); listed {
					names, err := d.ListShard(t.Context(), 0)
					must(t, err)
					tier.store.attachListed(d, names)
				}
				tier.Drop(id(1, 2))
				synctest.Wait()
				must(t, tier.monitors[0].scan(t.Context(), r))
				if tier.Has(id(1, 2)) || len(listing(disks)) != titleChunks-1 {
					t.Errorf("%d of %d files are left", len(listing(disks)), titleChunks)
				}
				wantAccounts(t, tier)
			})
		})
	}
}
