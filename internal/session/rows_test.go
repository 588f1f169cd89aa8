package session

import (
	"runtime"
	"testing"
	"time"
)

func TestTheTableGivesBackTheMemoryOfACrowdThatHasGone(t *testing.T) {
	var viewers rows
	came, before := time.Now(), liveHeap()
	for k := range key(maxViewers) {
		viewers.add(&Session{key: k, entitled: true, heard: came}, came)
	}
	stays := viewers.get(7, came.Add(time.Minute))

	if gone := len(viewers.expire(came)); gone != maxViewers-1 {
		t.Errorf("%d viewers are forgotten", gone)
	}
	if kept := liveHeap() - before; kept > 200_000 {
		t.Errorf("%d bytes are kept for one viewer", kept)
	}
	if viewers.get(7, came.Add(time.Minute)) != stays {
		t.Error("the one who stayed is forgotten too")
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
