package catalog

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAScanOfClonesLeavesLittleOfTheFileResident(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder, keys := t.TempDir(), make([]string, 5000)
		for i := range keys {
			keys[i] = fmt.Sprintf("clone-%04d.ts", i)
		}
		if err := os.CopyFS(folder, os.DirFS("testdata")); err != nil {
			t.Fatal(err)
		}
		if err := Clone(folder, storedTitle.Key, keys); err != nil {
			t.Fatal(err)
		}
		s := storeIn(t, folder)
		for _, key := range keys {
			if _, err := s.index(key); err != nil {
				t.Fatalf("%s: %v", key, err)
			}
		}
		if ready := s.counts().Ready; ready != len(keys)+1 {
			t.Errorf("%d titles are ready", ready)
		}
		before := residentKiB(t, folder)
		time.Sleep(releaseEvery)
		s.counts()
		if after := residentKiB(t, folder); after >= before/4 {
			t.Errorf("%d of %d KiB are still resident", after, before)
		}
	})
}

func residentKiB(t *testing.T, folder string) (size int) {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	_, rest, _ := strings.Cut(string(maps), folder)
	_, rest, _ = strings.Cut(rest, "\nRss:")
	if _, err := fmt.Sscan(rest, &size); err != nil {
		t.Fatal(err)
	}
	return size
}
