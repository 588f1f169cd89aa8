package node_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/server"
)

// egressFor limits each node to what so many viewers of longFilm play.
func egressFor(t *testing.T, viewers float64) func(*config.Config) {
	rate := float64(len(packaged(t, longFilm()))) / 240
	return func(c *config.Config) { c.Sched.Egress = config.Limit(viewers * rate) }
}

func direct(c *config.Config) { c.Cluster.Routing = config.RoutingDirect }

// join starts a viewer, who then keeps its reservation. It reports whether it was admitted.
func join(t *testing.T, o *origintest.Origin) (in bool) {
	t.Helper()
	a := get(t, o.MasterURL("film.ts"))
	if a.Status == http.StatusServiceUnavailable {
		return false
	}
	child := regexp.MustCompile(`(?m)^(\w+)/0\.m3u8(.*)$`).FindStringSubmatch(string(a.Want(t, http.StatusOK).Body))
	get(t, o.Public+"/hls/film.ts/"+child[1]+"/0.ts"+child[2], "Range", "bytes=0-187").Want(t, http.StatusPartialContent)
	return true
}

func TestAdmissionHoldsAcrossTheCluster(t *testing.T) {
	t.Parallel()
	impatient := func(c *config.Config) { c.Window.Patience = 0 }
	f := newFleet(t, 2, direct, impatient, egressFor(t, 100))
	f.add(egressFor(t, 2.1)) // a third of each viewer, so six in all
	origintest.Meet(f.nodes...)
	f.put("film.ts", longFilm())

	var in int
	for i := range 12 {
		if join(t, f.nodes[i%2]) {
			in++
		}
	}
	if refused := f.sum(`origin_cluster_starts_total{result="refused"}`); in != 6 || refused != 6 {
		t.Errorf("the nodes with room let in %d viewers and refused %v; the third has room for 6", in, refused)
	}
	eventually(t, "only those who got in have shares", func() bool { return f.nodes[0].Metric("origin_viewers ") == 6 })
}

func TestStartsAreStaggeredOnlyUnderLoadAndWithinPatience(t *testing.T) {
	t.Parallel()
	const patience, waits = 2 * time.Second, "origin_cluster_stagger_seconds"
	f := newFleet(t, 2, direct, egressFor(t, 15), func(c *config.Config) { c.Window.Patience = patience })
	f.put("film.ts", longFilm())
	herd := func(viewers int) {
		var all sync.WaitGroup
		for i := range viewers {
			all.Go(func() { join(t, f.nodes[i%2]) })
		}
		all.Wait()
	}

	herd(14)
	if waited, taken := f.sum(waits+"_sum"), f.sum("origin_cluster_slots_taken"); waited != 0 || taken != 0 {
		t.Errorf("below half of the capacity, viewers waited %v s and took %v slots", waited, taken)
	}
	herd(2)
	eventually(t, "both nodes stagger", func() bool { return f.nodes[0].Cluster().Staggering && f.nodes[1].Cluster().Staggering })
	herd(12) // a slot lasts 375 ms, so half of them find one
	atOnce, inTime := f.sum(waits+`_bucket{le="0"}`), f.sum(waits+`_bucket{le="2"}`)
	if inTime != 28 || atOnce > 26 {
		t.Errorf("of 28 viewers, %v started at once and %v within their patience", atOnce, inTime)
	}
	eventually(t, "both nodes see the same slots", func() bool {
		taken := f.nodes[0].Cluster().SlotsTaken
		return taken >= 4 && taken == f.nodes[1].Cluster().SlotsTaken
	})

	// A slot is freed with its viewer's reservation.
	taken := f.nodes[0].Cluster().SlotsTaken
	eventually(t, "one who will never play has a slot", func() bool {
		get(t, f.nodes[0].MasterURL("film.ts"))
		return f.nodes[1].Cluster().SlotsTaken > taken
	})
	f.nodes[0].LetLapse()
	eventually(t, "that slot is free again", func() bool { return f.nodes[1].Cluster().SlotsTaken <= taken })
}

func TestDirectRoutingNamesOwnersAndOffersBackups(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3, direct, signing)
	const key = "a b/film.ts"
	f.bucket.Put(key, longFilm())
	stream := packaged(t, longFilm())
	master, err := url.Parse(f.nodes[0].Public + server.Links{Keys: keys, TTL: time.Hour}.Master(key))
	must(t, err)
	variants := uris(t, master)
	if len(variants) != 3 || variants[0].Host != master.Host || variants[1].Host != master.Host || variants[2].Host == master.Host {
		t.Fatalf("the variants are %v", variants)
	}

	ranges := f.nodes[0].PlayURL(master.String()).Segments
	play := func(variant *url.URL) (hosts map[string]bool) {
		var got []byte
		hosts = map[string]bool{}
		for i, u := range uris(t, variant) {
			got, hosts[u.Host] = append(got, get(t, u.String(), "Range", ranges[i]).Want(t, http.StatusPartialContent).Body...), true
		}
		wantStream(t, got, stream)
		return hosts
	}
	if hosts, relayed := play(variants[0]), f.sum("origin_cluster_relayed_bytes_total"); len(hosts) != 3 || relayed != 0 {
		t.Errorf("the segments are on %v, and %v bytes were relayed", hosts, relayed)
	}
	if cache := get(t, variants[0].String()).Header.Get("Cache-Control"); cache != "no-store" {
		t.Errorf("a playlist that names owners may be cached: %s", cache)
	}
	f.nodes[0].Stop()
	if hosts := play(variants[2]); len(hosts) != 1 {
		t.Errorf("a backup goes through %v", hosts)
	}
}

func uris(t *testing.T, playlist *url.URL) (all []*url.URL) {
	t.Helper()
	for line := range strings.FieldsSeq(string(get(t, playlist.String()).Want(t, http.StatusOK).Body)) {
		if line[0] != '#' {
			u, err := playlist.Parse(line)
			must(t, err)
			all = append(all, u)
		}
	}
	return all
}

func TestAVeryHotTitleGetsASecondOwner(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	f.put("film.ts", longFilm())
	crowd := func(viewers int) {
		for i := range viewers {
			join(t, f.nodes[i%3])
		}
	}
	senders := func() (nodes int) {
		for _, o := range f.nodes {
			if o.Metric("origin_served_bytes_total") > 0 {
				nodes++
			}
		}
		return nodes
	}
	if crowd(60); senders() != 1 {
		t.Errorf("%d nodes have sent one run to 60 viewers", senders())
	}
	crowd(4)
	eventually(t, "every node finds it hot", func() bool { return f.sum("origin_cluster_hot_titles") == 3 })
	if crowd(12); senders() != 2 {
		t.Errorf("%d nodes have sent the run of a hot title", senders())
	}
}

func TestANodeThatRestartsLearnsWhoWasLetIn(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2, func(c *config.Config) { c.Sched.ViewerIDs = false })
	f.put("film.ts", longFilm())
	p := f.nodes[0].Play("film.ts")
	p.Segment(0).Want(t, http.StatusPartialContent)
	f.nodes[1] = f.nodes[1].Restart()
	origintest.Meet(f.nodes...)
	eventually(t, "it has booked the viewer", func() bool {
		p.Segment(1).Want(t, http.StatusPartialContent)
		return f.nodes[1].Metric("origin_viewers ") == 1
	})
}

func TestViewersWithoutIDsAreCountedOnceOnEveryNode(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3, func(c *config.Config) { c.Sched.ViewerIDs = false })
	f.put("film.ts", longFilm())
	for range 4 {
		get(t, f.nodes[0].MasterURL("film.ts")).Want(t, http.StatusOK)
	}
	f.nodes[0].Play("film.ts").Segment(0).Want(t, http.StatusPartialContent)
	for _, o := range f.nodes {
		o.LetLapse()
	}
	eventually(t, "the shares of those who never played have lapsed", func() bool { return f.sum("origin_viewers ") == 3 })
	if viewings := f.sum("origin_viewings_total"); viewings != 3 {
		t.Errorf("three nodes count %v viewings for one", viewings)
	}
}
