package node_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/prefetch"
)

func (f *fleet) command(node int, method, path string, status int) (s prefetch.Status) {
	f.t.Helper()
	must(f.t, json.Unmarshal(f.nodes[node].Ask(method, "/api/v1"+path).Want(f.t, status).Body, &s))
	return s
}

func (f *fleet) awaitPinned(stream []byte) {
	f.t.Helper()
	eventually(f.t, "the nodes hold the title once between them", func() bool {
		s := f.command(0, http.MethodGet, "/cache/film.ts", http.StatusOK)
		return s.CachedBytes == int64(len(stream)) && s.MissingBytes == 0 && f.sum("origin_cache_held_bytes") == float64(len(stream))
	})
}

func TestAPinAndAPurgeReachEveryNode(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	stream := f.put("film.ts", longFilm())
	f.bucket.ResetCounts()
	if s := f.command(1, http.MethodPut, "/pins/film.ts", http.StatusAccepted); s.Error != "" || !s.Pinned {
		t.Errorf("got %+v", s)
	}
	for i := range f.nodes {
		if !f.command(i, http.MethodGet, "/cache/film.ts", http.StatusOK).Pinned {
			t.Errorf("node %d has no pin", i)
		}
	}
	f.awaitPinned(stream)
	if reads := f.bucket.Counts().Reads; reads != 40 {
		t.Errorf("40 runs took %d reads", reads)
	}

	if s := f.command(2, http.MethodDelete, "/cache/film.ts", http.StatusOK); s != (prefetch.Status{Key: "film.ts"}) {
		t.Errorf("after a purge: %+v", s)
	}
	if chunks, held := f.sum("origin_cache_runs"), f.sum("origin_cache_held_bytes"); chunks != 0 || held != 0 {
		t.Errorf("%v runs and %v held bytes are left", chunks, held)
	}

	until := f.command(0, http.MethodPost, "/warm/film.ts?for=2h", http.StatusAccepted).WarmUntil
	if s := f.command(2, http.MethodGet, "/cache/film.ts", http.StatusOK); s.Pinned || !s.WarmUntil.Equal(until) {
		t.Errorf("it is warm until %v on one node, and on another %+v", until, s)
	}
}

func TestANodeThatWasAwayFollowsTheOrdersThatItMissedOnce(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	stream := f.put("film.ts", longFilm())
	f.command(0, http.MethodPut, "/pins/film.ts", http.StatusAccepted)
	f.awaitPinned(stream)

	f.nodes[1].Stop()
	origintest.Meet(f.nodes[0])
	f.command(0, http.MethodDelete, "/cache/film.ts", http.StatusOK)
	f.nodes[1] = f.nodes[1].Restart()
	eventually(t, "it has purged", func() bool { return f.sum("origin_cache_held_bytes")+f.sum("origin_cache_used_bytes") == 0 })

	origintest.Meet(f.nodes...)
	f.nodes[0].Play("film.ts").All()
	f.settle()
	f.nodes[1] = f.nodes[1].Restart()
	origintest.Meet(f.nodes...)
	f.command(1, http.MethodDelete, "/pins/other.ts", http.StatusOK) // it returns once all earlier commands are applied
	eventually(t, "what was cached since is still there", func() bool { return f.sum("origin_cache_runs") == 40 })
}

func TestPinsFromBeforeTheClusterAreSpreadOverIt(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 1)
	veteran := f.add(func(c *config.Config) { c.Cluster.Etcd = nil })
	stream := f.put("film.ts", longFilm())
	f.command(1, http.MethodPut, "/pins/film.ts", http.StatusAccepted)
	eventually(t, "it is all on disk", func() bool { return veteran.Metric("origin_cache_runs") == 40 })

	veteran.Config.Cluster.Etcd = []string{f.etcd.URL}
	f.etcd.Stop() // so that it joins only some time after its start
	f.nodes[1] = veteran.Restart()
	f.etcd.Restart()
	f.awaitPinned(stream)
}

func TestAPurgeWhileEtcdIsAwayOutlastsThePinThatEtcdHolds(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	stream := f.put("film.ts", longFilm())
	f.command(0, http.MethodPut, "/pins/film.ts", http.StatusAccepted)
	f.awaitPinned(stream)

	f.etcd.Stop()
	f.command(1, http.MethodDelete, "/cache/film.ts", http.StatusServiceUnavailable)
	f.nodes[1] = f.nodes[1].Restart()
	f.etcd.Restart()
	eventually(t, "both have purged", func() bool { return f.sum("origin_cache_held_bytes")+f.sum("origin_cache_runs") == 0 })
}

func TestDeletingATitleEndsItsPinOnEveryNode(t *testing.T) {
	t.Parallel()
	archive := t.TempDir()
	f := newFleet(t, 2, func(c *config.Config) { c.Archive.URL, c.Archive.Endpoint = archive, "" })
	f.nodes[0].Put("film.ts", film(1))
	f.command(0, http.MethodPut, "/pins/film.ts", http.StatusAccepted)
	f.nodes[0].Ask(http.MethodDelete, "/api/v1/titles/film.ts").Want(t, http.StatusNoContent)
	if s := f.command(1, http.MethodGet, "/cache/film.ts", http.StatusOK); s.Pinned {
		t.Errorf("got %+v", s)
	}
}
