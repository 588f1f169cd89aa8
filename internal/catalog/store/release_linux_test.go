package store

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAScanOfClonesLeavesLittleOfTheFileResident(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder, clones := t.TempDir(), slices.Repeat([]Record{storedTitle}, 5000)
		for i := range clones {
			clones[i].Key = fmt.Sprintf("clone-%04d.ts", i)
		}
		if err := os.CopyFS(folder, os.DirFS("testdata")); err != nil {
			t.Fatal(err)
		}
		s := storeIn(t, folder)
		index, err := s.Index(storedTitle.Key)
		must(t, err)
		must(t, s.Put(index, clones...))
		for _, r := range clones {
			if _, err := s.Index(r.Key); err != nil {
				t.Fatalf("%s: %v", r.Key, err)
			}
		}
		if ready := s.Counts().Ready; ready != len(clones)+1 {
			t.Errorf("%d titles are ready", ready)
		}
		before := residentKiB(t, folder)
		time.Sleep(releaseEvery)
		s.Counts()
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
