package tier

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
)

func hold(tier *Tier, title chunks.Title) { tier.Hold(title, []chunks.Stream{id(title, 0).Stream}) }

func TestALoweredSizeSparesTheTitlesThatWereHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, 3*titleChunks)...)
		o.State = t.TempDir()
		withOptions(t, o, func(tier *Tier) {
			hold(tier, 1)
			fill(t, tier, 3)
			view(tier, 2, 9)
			view(tier, 3, 20)
		})
		o.Disks[0].Size = 2 * titleChunks * chunkSize
		withOptions(t, o, func(tier *Tier) {
			if wantAll(t, tier, 1); !tier.Has(id(3, titleChunks-1)) {
				t.Error("the most wanted title was evicted")
			}
			wantAccounts(t, tier)
		})
		// It was not held again, and so is like any other.
		o.Disks[0].Size = titleChunks * chunkSize
		withOptions(t, o, func(tier *Tier) {
			if tier.Has(id(1, titleChunks-1)) {
				t.Error("a hold that has ended still counts")
			}
		})
	})
}

func TestALoweredSizeBindsHeldTitlesToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 2*titleChunks)
		with(t, disks, func(tier *Tier) { fill(t, tier, 2) })
		unlisted(t, options(t, disks...), func(tier *Tier, r *scanProgress) {
			d := tier.disks[0]
			d.Size = 3 * chunkSize
			hold(tier, 1)
			must(t, tier.monitors[0].scan(t.Context(), r))
			if all, _ := tier.Cached(1); all != d.Size || !hit(t, tier, id(1, 0)) {
				t.Errorf("%d chunks of the held title are left; want its first 3", all/chunkSize)
			}
			wantAccounts(t, tier)
		})
	})
}

// Each process starts with no holds, and is then given them. One that is killed
// early must not leave a saved state that has none.
func TestAHoldIsInTheDiskStateWithinASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, titleChunks)...)
		o.State = t.TempDir()
		withOptions(t, o, func(tier *Tier) {
			synctest.Wait()
			hold(tier, 1)
			time.Sleep(time.Second)
			synctest.Wait()
			text, err := os.ReadFile(filepath.Join(o.State, diskStateFile))
			must(t, err)
			var saved savedState
			if must(t, json.Unmarshal(text, &saved)); !slices.Equal(saved.Held, []chunks.Title{1}) {
				t.Errorf("the saved state has the holds %v", saved.Held)
			}
		})
	})
}
