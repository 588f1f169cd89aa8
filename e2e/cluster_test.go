package e2e

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster"
	"origin/internal/cluster/etcdtest"
	"origin/internal/load"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/packager"
)

// threeNodes starts processes on one bucket and a real etcd, with more settings.
func threeNodes(t *testing.T, bucket *archivetest.Bucket, settings ...string) (nodes []origintest.Process, etcd *etcdtest.Etcd) {
	t.Helper()
	etcd = etcdtest.Start(t)
	command := slices.Concat([]string{
		"env", "ORIGIN_ARCHIVE_URL=" + bucket.URL(), "ORIGIN_ARCHIVE_ENDPOINT=" + bucket.Endpoint, "ORIGIN_ARCHIVE_REGION=us-east-1",
		"ORIGIN_CLUSTER_ETCD=[" + etcd.URL + "]", "ORIGIN_CLUSTER_SECRET=the secret",
	}, settings, []string{buildOrigin(t), "serve"})
	for range 3 {
		nodes = append(nodes, serve(t, t.TempDir(), command...))
	}
	origintest.Meet(nodes[0].Origin, nodes[1].Origin, nodes[2].Origin)
	return nodes, etcd
}

func TestATitleReadThroughEachOfThreeNodesLeavesTheBucketOnce(t *testing.T) {
	t.Parallel()
	source, bucket := mediatest.Film(mediatest.Options{Seed: 1, Duration: time.Minute}), archivetest.StartBucket(t)
	bucket.Put("film.ts", source)
	nodes, _ := threeNodes(t, bucket)
	for _, n := range nodes {
		n.Await("film.ts", "ready")
	}
	bucket.ResetCounts()
	for _, n := range nodes {
		n.Play("film.ts").All()
	}
	times := float64(bucket.Counts().Bytes) / float64(len(source))
	if t.Logf("the title left the bucket %.2f times", times); times < 1 || times > 1.25 {
		t.Fail()
	}
}

// balancer spreads requests over nodes in turn. Like nginx, it passes over one
// that cannot be reached, but cannot mend a response that breaks off.
type balancer struct {
	nodes []origintest.Process
	turn  atomic.Int64
}

func (b *balancer) RoundTrip(r *http.Request) (res *http.Response, err error) {
	first := int(b.turn.Add(1))
	for i := range b.nodes {
		r.URL.Scheme, r.URL.Host, _ = strings.Cut(b.nodes[(first+i)%len(b.nodes)].Public, "://")
		if res, err = http.DefaultTransport.RoundTrip(r); err == nil {
			break
		}
	}
	return res, err
}

func TestACrowdPlaysOnWhenANodeIsKilledAndThenEtcd(t *testing.T) {
	t.Parallel()
	source := mediatest.Film(mediatest.Options{Seed: 1, Duration: 2 * time.Minute, Bitrate: 200_000})
	index, err := packager.Build(media.Bytes(source))
	var stream bytes.Buffer
	if err := errors.Join(err, packager.WriteTS(&stream, index, media.Bytes(source), 0, 0, len(index.Streams[0].Blocks))); err != nil {
		t.Fatal(err)
	}
	bucket := archivetest.StartBucket(t)
	keys := []string{"a.ts", "b.ts", "c.ts", "d.ts", "e.ts", "f.ts"}
	for _, key := range keys {
		bucket.Put(key, source)
	}
	// Smoothing makes answers last seconds, so that the kill finds some half sent.
	nodes, etcd := threeNodes(t, bucket, "ORIGIN_SCHED_SMOOTHING=2")
	front := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(*httputil.ProxyRequest) {}, Transport: &balancer{nodes: nodes}})
	defer front.Close()

	// Half of the crowd comes through the balancer, and half to nodes that survive.
	options := load.Options{Viewers: 24, Interval: 50 * time.Millisecond, Duration: 30 * time.Second, Buffer: 20 * time.Second}
	for i, key := range keys {
		nodes[0].Await(key, "ready")
		options.URLs = append(options.URLs, front.URL+"/hls/"+key+"/master.m3u8", nodes[i%2].MasterURL(key))
	}
	options.Verify = func(p load.Piece) error {
		if !bytes.HasPrefix(stream.Bytes()[p.Offset:], p.Data) {
			t.Errorf("%s has a wrong byte after %d", p.URL, p.Offset)
		}
		return nil
	}
	var report load.Report
	var crowd sync.WaitGroup
	defer crowd.Wait()
	crowd.Go(func() { report, err = load.Run(t.Context(), options) })

	victim := nodes[2]
	origintest.Eventually(t, "all are playing, and the victim is sending", func() bool {
		return slices.ContainsFunc(victim.Cluster().Nodes, func(n cluster.NodeStatus) bool {
			return n.Self && n.Viewers == options.Viewers && n.Sending >= 4
		})
	})
	_ = victim.Signal(os.Kill)
	origintest.Meet(nodes[0].Origin, nodes[1].Origin)
	origintest.Eventually(t, "its lease has ended", func() bool { return len(nodes[0].Cluster().Nodes) == 2 })
	etcd.Stop()
	origintest.Eventually(t, "etcd is missed", func() bool { return nodes[0].Cluster().EtcdError != "" })
	if !bytes.HasPrefix(stream.Bytes(), nodes[1].Play("a.ts").Segment(0).Want(t, http.StatusPartialContent).Body) {
		t.Error("a new viewer gets wrong bytes")
	}

	if crowd.Wait(); err != nil || report.Smooth != options.Viewers {
		t.Errorf("got %+v, %v; want no stall", report, err)
	}
	// Only answers that the victim itself was giving to the balancer can break.
	if broken := report.Failures(); broken > options.Viewers/2 {
		t.Errorf("%d requests failed: %+v", broken, report.Errors)
	}
	if nodes[0].Metric("origin_cluster_fallbacks_total")+nodes[1].Metric("origin_cluster_fallbacks_total") == 0 {
		t.Error("the kill broke no read, so nothing was shown")
	}
}

func TestHLSJSGoesOnWhenAnOwnerIsKilledUnderDirectRouting(t *testing.T) {
	t.Parallel()
	site, bucket := hlsjsSite(t), archivetest.StartBucket(t)
	bucket.Put("clock.ts", clockFilm(t))
	nodes, etcd := threeNodes(t, bucket, "ORIGIN_CLUSTER_ROUTING=direct")

	// The victim owns a segment that no player asks for at its start.
	playlist := origintest.Get(t, nodes[0].Play("clock.ts").PlaylistURL).Want(t, http.StatusOK).Body
	segments := slices.DeleteFunc(strings.Fields(string(playlist)), func(line string) bool { return line[0] == '#' })
	owner, _ := url.Parse(segments[8])
	victim := slices.IndexFunc(nodes, func(n origintest.Process) bool { return strings.HasSuffix(n.Public, "//"+owner.Host) })

	b := newBrowser(t, "") // the browser reports each request that the dead node refuses
	b.do(chromedp.Navigate(site + "/failover.html"))
	for _, n := range nodes { // so one loses the node that gave it its playlists too
		eval[bool](b, "play(%s)", n.MasterURL("clock.ts"))
	}
	_ = nodes[victim].Signal(os.Kill)
	eval[bool](b, "hurry(4)")
	b.await("players.every((p) => p.failures > 0)")
	etcd.Stop()
	b.await("players.every((p) => p.ended || p.fatal)")

	for i, p := range eval[[]struct {
		Starved int    `json:"starved"`
		Fatal   string `json:"fatal"`
	}](b, "players") {
		if p.Starved > 0 || p.Fatal != "" {
			t.Errorf("node %d was killed, and the player that began on node %d has %+v", victim, i, p)
		}
	}
}
