package node_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

// longFilm has 40 small segments, so that each of a few nodes owns some.
var longFilm = sync.OnceValue(func() []byte {
	return mediatest.Film(mediatest.Options{Seed: 9, Duration: 4 * time.Minute, Bitrate: 60_000, GOP: 2 * time.Second, NoAudio: true})
})

// fleet is nodes on one bucket and one real etcd.
type fleet struct {
	t        *testing.T
	bucket   *archivetest.Bucket
	etcd     *etcdtest.Etcd
	nodes    []*origintest.Origin
	settings []func(*config.Config)
}

func newFleet(t *testing.T, nodes int, settings ...func(*config.Config)) *fleet {
	t.Helper()
	f := &fleet{t: t, bucket: archivetest.StartBucket(t), etcd: etcdtest.Start(t), settings: settings}
	for range nodes {
		f.add()
	}
	origintest.Meet(f.nodes...)
	return f
}

// add starts a node that keeps its address, and so its name, when it restarts.
func (f *fleet) add(settings ...func(*config.Config)) *origintest.Origin {
	f.t.Helper()
	o := origintest.Start(f.t, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = f.bucket.URL(), f.bucket.Endpoint, "us-east-1"
		c.Cluster.Etcd, c.Cluster.Secret, c.Cluster.Drain = []string{f.etcd.URL}, "the secret", 0
		for _, set := range append(f.settings, settings...) {
			set(c)
		}
	})
	o.Config.Listen = o.Public[strings.Index(o.Public, "//")+2:]
	f.nodes = append(f.nodes, o)
	return o
}

// put adds a title, has every node index it, and returns its stream.
func (f *fleet) put(key string, source []byte) []byte {
	f.t.Helper()
	f.bucket.Put(key, source)
	for _, o := range f.nodes {
		do(f.t, http.MethodHead, o.MasterURL(key)).Want(f.t, http.StatusOK)
	}
	return packaged(f.t, source)
}

func (f *fleet) sum(metric string) (sum float64) {
	f.t.Helper()
	for _, o := range f.nodes {
		sum += o.Metric(metric)
	}
	return sum
}

func (f *fleet) settle() {
	f.t.Helper()
	for _, o := range f.nodes {
		o.Settle()
	}
}

func wantStream(t *testing.T, got, want []byte) {
	t.Helper()
	if !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes that differ from the %d of the stream", len(got), len(want))
	}
}

func TestAClusterIndexesReadsAndStoresATitleOnce(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	alone, itsBucket := onBucket(t, map[string][]byte{"film.ts": longFilm()})
	alone.Await("film.ts", "ready")

	f.bucket.Put("film.ts", longFilm())
	var asking sync.WaitGroup
	for _, o := range f.nodes {
		asking.Go(func() { do(t, http.MethodHead, o.MasterURL("film.ts")) })
	}
	asking.Wait()
	stream := f.put("film.ts", longFilm())
	if got, want := f.bucket.Counts().Reads, itsBucket.Counts().Reads; got != want || f.sum("origin_cluster_borrowed") != 2 {
		t.Errorf("three nodes made %d reads to index it, and one node %d", got, want)
	}

	f.bucket.ResetCounts()
	for _, o := range f.nodes {
		wantStream(t, o.Play("film.ts").All(), stream)
	}
	f.settle()
	if times := float64(f.bucket.Counts().Bytes) / float64(len(longFilm())); times > 1.25 {
		t.Errorf("the title left the bucket %.2f times", times)
	}
	if chunks := f.sum("origin_cache_runs"); chunks != 40 {
		t.Errorf("the disks hold %v runs of the title's 40", chunks)
	}
	if relayed := f.sum("origin_cluster_relayed_bytes_total"); relayed != float64(2*len(stream)) {
		t.Errorf("%v bytes were relayed; each of %d should have been, twice", relayed, len(stream))
	}
	for _, o := range f.nodes {
		eventually(t, "each node has heard of all three viewings", func() bool { return o.Metric("origin_viewings_total") == 3 })
	}
}

func TestAnyNodeAnswersAnyRangeOfAnyKey(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	const key = "caf\u00e9 #1?/50%.ts"
	stream, object := f.put(key, longFilm()), noise(1, 20<<20)
	f.bucket.Put("big.bin", object)
	for _, o := range f.nodes {
		url := o.Play(key).StreamURL
		wantStream(t, get(t, url).Want(t, http.StatusOK).Body, stream)
		wantStream(t, get(t, url, "Range", "bytes=1000-700000").Want(t, http.StatusPartialContent).Body, stream[1000:700001])
		wantStream(t, get(t, o.Public+"/raw/big.bin", "Range", "bytes=7000000-").Want(t, http.StatusPartialContent).Body, object[7000000:])
	}
	if fallbacks := f.sum("origin_cluster_fallbacks_total"); fallbacks != 0 {
		t.Errorf("%v reads from other nodes failed", fallbacks)
	}
}

func TestAFileThatCannotBePlayedIsReadByOneNode(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	f.bucket.Put("notes.ts", noise(2, 5000))
	first := get(t, f.nodes[0].MasterURL("notes.ts")).Want(t, http.StatusUnprocessableEntity)
	f.bucket.ResetCounts()
	for _, o := range f.nodes[1:] {
		if a := get(t, o.MasterURL("notes.ts")).Want(t, http.StatusUnprocessableEntity); !bytes.Equal(a.Body, first.Body) {
			t.Errorf("one node says %q and another %q", first.Body, a.Body)
		}
	}
	if read := f.bucket.Counts().Bytes; read != 0 {
		t.Errorf("%d more bytes were read", read)
	}
}

func TestAJoinMovesOnlyTheNewcomersShare(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	stream := f.put("film.ts", longFilm())
	f.nodes[0].Play("film.ts").All()
	f.settle()

	f.bucket.ResetCounts()
	newcomer := f.add()
	origintest.Meet(f.nodes...)
	wantStream(t, f.nodes[1].Play("film.ts").All(), stream)
	f.settle()
	moved := newcomer.Metric("origin_cache_runs")
	if reads := f.bucket.Counts().Reads; moved == 0 || float64(reads) != moved {
		t.Errorf("the newcomer has %v runs, and the bucket was read %d times", moved, reads)
	}
	eventually(t, "the old owners have dropped what moved", func() bool { return f.sum("origin_cache_runs") == 40 })
}

func TestNodesWithDifferentSecretsReadTheArchive(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 1)
	stranger := f.add(func(c *config.Config) { c.Cluster.Secret = "another" })
	eventually(t, "the first node says why the second is down", func() bool {
		return strings.Contains(fmt.Sprint(f.nodes[0].Cluster().Nodes), "cluster.secret")
	})
	stream := f.put("film.ts", longFilm())
	wantStream(t, stranger.Play("film.ts").All(), stream)
	if served := f.nodes[0].Metric("origin_served_bytes_total"); served != 0 {
		t.Errorf("the first node gave the second %v bytes", served)
	}
	for _, signature := range []string{"", "abc.def"} {
		do(t, http.MethodPost, stranger.Public+"/cluster/v1/range", "Origin-Signature", signature).Want(t, http.StatusForbidden)
	}
}

func TestADrainingNodeHandsOverAndGoesOnAnswering(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	leaving := f.add(func(c *config.Config) { c.Cluster.Drain = 5 * time.Second })
	origintest.Meet(f.nodes...)
	stream := f.put("film.ts", longFilm())
	playing, elsewhere := leaving.Play("film.ts"), f.nodes[0].Play("film.ts")

	var stopping sync.WaitGroup
	defer stopping.Wait()
	stopping.Go(leaving.Stop)
	origintest.Meet(f.nodes[:2]...)
	leaving.Ask(http.MethodGet, "/readyz").Want(t, http.StatusServiceUnavailable)
	first := playing.Segment(0).Want(t, http.StatusPartialContent).Body
	wantStream(t, first, stream[:len(first)])
	wantStream(t, elsewhere.All(), stream)

	stopping.Wait()
	f.nodes = f.nodes[:2]
	eventually(t, "it is no member", func() bool { return len(f.nodes[0].Cluster().Nodes) == 2 })
	if fallbacks := f.sum("origin_cluster_fallbacks_total"); fallbacks != 0 {
		t.Errorf("%v reads failed", fallbacks)
	}
}

func TestWithoutEtcdTheLastMembershipHolds(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	stream := f.put("film.ts", longFilm())
	f.etcd.Wipe()
	eventually(t, "all miss etcd", func() bool { return f.sum("origin_cluster_etcd_up") == 0 })
	f.nodes[2] = f.nodes[2].Restart()
	origintest.Meet(f.nodes...)

	f.bucket.ResetCounts()
	for _, o := range f.nodes {
		wantStream(t, o.Play("film.ts").All(), stream)
	}
	if reads := f.bucket.Counts().Reads; reads != 40 {
		t.Errorf("40 chunks took %d reads", reads)
	}
	a := f.nodes[0].Ask(http.MethodPut, "/api/v1/pins/film.ts").Want(t, http.StatusServiceUnavailable)
	if !strings.Contains(string(a.Body), "this node alone") {
		t.Errorf("a pin is answered with %s", a.Body)
	}

	f.etcd.Restart()
	f.add()
	origintest.Meet(f.nodes...)
	f.awaitPinned(stream)
}

func TestOneNodeSaysThatItIsNoCluster(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	if s := o.Cluster(); s.Enabled || len(s.Nodes) != 0 {
		t.Errorf("got %+v", s)
	}
	do(t, http.MethodPost, o.Public+"/cluster/v1/range").Want(t, http.StatusNotFound)
}

func TestANodeThatLosesTheBucketLeavesFetchingToTheOthers(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	// It is in both buckets before the new node scans, or that would have the others find it missing.
	f.bucket.Put("film.ts", longFilm())
	link := archivetest.StartBucket(t)
	link.Put("film.ts", longFilm())
	cutOff := f.add(func(c *config.Config) {
		c.Archive.Endpoint, c.Archive.Timeouts.FirstByte = link.Endpoint, time.Hour
	})
	origintest.Meet(f.nodes...)
	stream := f.put("film.ts", longFilm())

	// The node's timeout is too long to end a request, so the link's return must.
	back := make(chan struct{})
	link.SetFault(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		select {
		case <-back:
			proper.ServeHTTP(w, r)
		case <-r.Context().Done():
		}
	})
	for _, o := range []*origintest.Origin{f.nodes[0], cutOff} {
		wantStream(t, o.Play("film.ts").All(), stream)
	}
	for i := range 8 { // some of which are its to index
		f.bucket.Put(key(i), film(1))
		do(t, http.MethodHead, f.nodes[0].MasterURL(key(i))).Want(t, http.StatusOK)
	}

	close(back)
	eventually(t, "it fetches again", func() bool {
		cutOff.Ask(http.MethodDelete, "/api/v1/cache/film.ts")
		f.nodes[0].Play("film.ts").All()
		return cutOff.Metric("origin_served_bytes_total") > 0
	})
}

func TestANodeThatHangsIsPassedOverAndTakenBack(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 1)
	var frozen atomic.Bool
	var behind atomic.Pointer[url.URL]
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(behind.Load()) }, ErrorLog: log.New(t.Output(), "", 0)}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if frozen.Load() || behind.Load() == nil {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(front.Close)
	t.Cleanup(f.nodes[0].Stop)
	address, err := url.Parse(f.add(func(c *config.Config) { c.Cluster.URL = front.URL }).Public)
	must(t, err)
	behind.Store(address)
	origintest.Meet(f.nodes...)
	stream := f.put("film.ts", longFilm())
	p := f.nodes[0].Play("film.ts")

	frozen.Store(true)
	wantStream(t, p.All(), stream)
	origintest.Meet(f.nodes[0])
	frozen.Store(false)
	origintest.Meet(f.nodes...)
}
