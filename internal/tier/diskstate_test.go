package tier

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/tier/volume"
)

func writeDiskState(t *testing.T, o Options, text string) {
	t.Helper()
	must(t, os.MkdirAll(o.State, 0o750))
	must(t, os.WriteFile(filepath.Join(o.State, "shelf.v1.json"), []byte(strings.ReplaceAll(text, "PATH", o.Disks[0].Path)), 0o600))
}

// The text is spelled out, as every release must read it.
func TestEveryFieldOfDiskStateFormat1IsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, 3*titleChunks)...)
		withOptions(t, o, func(tier *Tier) { fill(t, tier, 3) })
		o.State, o.Disks[0].Size = t.TempDir(), titleChunks*chunkSize
		writeDiskState(t, o, `{"shelf":{"value":0.8,"at":"2000-01-01T00:00:00Z"},"busiest":{"value":0.6,"at":"1999-12-31T23:50:00Z"},
				"held":[1],"disks":{"PATH":{"mount":"/","streams":20,"purged":[2]}}}`)
		withOptions(t, o, func(tier *Tier) {
			wantAll(t, tier, 1)
			l, now := tier.state.snapshot(), time.Now().UTC()
			if l.Total != (peak{0.8, now}) || l.Busiest != (peak{0.6, now.Add(-10 * time.Minute)}) || l.Disks[o.Disks[0].Path].Streams != 20 {
				t.Errorf("the saved state was read as %+v", l)
			}
			tier.store.mu.Lock()
			defer tier.store.mu.Unlock()
			if _, ok := tier.disks[0].purged[2]; !ok {
				t.Error("the purge was not read")
			}
		})
	})
}

func TestAPurgeThatADiskMissesIsSavedAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, titleChunks)...)
		o.State = t.TempDir()
		var atKill []byte
		withOptions(t, o, func(tier *Tier) {
			fill(t, tier, 1)
			time.Sleep(7 * volume.CheckEvery / 2)
			tier.disks[0].TakeOffline(errHung)
			tier.Purge(1)
			synctest.Wait()
			atKill, _ = os.ReadFile(filepath.Join(o.State, diskStateFile))
		})
		writeDiskState(t, o, string(atKill))
		withOptions(t, o, func(tier *Tier) {
			if tier.Has(id(1, 0)) {
				t.Error("the title is back after a kill")
			}
		})
	})
}

func TestADiskIsNotMissedWhereTheStateFolderHasMovedWithoutIt(t *testing.T) {
	volume := volume.Resolve(t.TempDir())
	o := options(t, Disk{Path: filepath.Join(volume, "cache"), Size: chunkSize})
	o.State = filepath.Join(volume, "state")
	writeDiskState(t, o, `{"disks":{"PATH":{"mount":"`+volume+`"}}}`)
	withOptions(t, o, func(tier *Tier) {
		if !offer(t, tier, id(1, 0)) {
			t.Error("the disk is out")
		}
	})
}
