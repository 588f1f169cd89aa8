package cdn

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/load"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

func TestAFullOriginLetsInWhomTheEdgeCanServe(t *testing.T) {
	t.Parallel()
	for container, entry := range map[string]*server.Entry{"TS": server.TS, "CMAF": server.CMAF} {
		for _, nodes := range []int{1, 2} {
			t.Run(fmt.Sprintf("%s,nodes=%d", container, nodes), func(t *testing.T) {
				t.Parallel()
				o := startNodes(t, nodes, func(c *config.Config) {
					c.CDN.Enabled, c.Signing.Keys = true, signing.Keys
					c.Sched.Egress, c.Window.Patience = 300_000, time.Second // room for a few
				})
				base := edge(nginx).start(t, o)
				preload := func(key string, viewers, segments int) {
					t.Helper()
					o.Put(key, film())
					report, err := load.Run(t.Context(), load.Options{
						URLs: []string{base + signing.Of(entry, key)}, Viewers: viewers, Duration: time.Minute, Buffer: time.Minute, Preload: segments,
					})
					if err != nil || report.Preloaded != viewers {
						t.Fatalf("%s: got %+v, %v; want %d viewers to be served", key, report, err, viewers)
					}
				}
				whole, begun := keyInMidPeriod("whole"), keyInMidPeriod("begun")
				preload(whole, 1, 7)
				preload(begun, 1, 3)
				fill(t, o, base, entry)
				for range 20 {
					origintest.Get(t, base+signing.Of(entry, whole)).Want(t, http.StatusOK)
					origintest.Get(t, base+signing.Of(entry, begun)).Want(t, http.StatusOK)
				}
			})
		}
	}
}

func TestWhatWasSentForAPreviewIsNotHeldForOthers(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) {
		c.CDN.Enabled, c.Signing.Keys = true, signing.Keys
		c.Sched.Egress, c.Window.Patience = 300_000, time.Second // room for a few
	})
	preview := token.Grant{Scope: token.Play, Key: keyInMidPeriod("film"), Preview: token.Preview{End: 30 * time.Second}, Expires: time.Now().Add(time.Hour)}
	o.Put(preview.Key, film())
	link := o.Public + server.TS.Path(preview.Key) + "?token=" + signing.Keys.Issue(preview)
	report, err := load.Run(t.Context(), load.Options{URLs: []string{link}, Viewers: 1, Duration: time.Minute, Buffer: time.Minute, Preload: 5})
	if err != nil || report.Preloaded != 1 {
		t.Fatalf("got %+v, %v; want the preview to be served", report, err)
	}
	origintest.Eventually(t, "the preview reserves nothing", func() bool { return o.Metric("origin_egress_booked_bytes_per_second") < 1 })
	fill(t, o, o.Public, server.TS)
	origintest.Get(t, o.Public+signing.Of(server.TS, preview.Key)+"&end=30").Want(t, http.StatusServiceUnavailable)
}

// fill starts viewers of new titles until one is refused.
func fill(t *testing.T, o *origintest.Origin, base string, entry *server.Entry) {
	t.Helper()
	for n := range 50 {
		key := fmt.Sprintf("cold-%d.ts", n)
		o.Put(key, film())
		if origintest.Get(t, base+signing.Of(entry, key)).Status == http.StatusServiceUnavailable {
			return
		}
	}
	t.Fatal("the origin never filled up")
}

func TestNodesNeedNoSecretOfTheCDN(t *testing.T) {
	t.Parallel()
	o := startNodes(t, 2, func(c *config.Config) { c.CDN.Secret = "known-to-the-cdn" }) // which waits for their heartbeats
	o.Put("film.ts", film())
	origintest.Get(t, o.MasterURL("film.ts")).Want(t, http.StatusForbidden)
	origintest.Get(t, o.MasterURL("film.ts"), "X-Origin-Secret", o.Config.CDN.Secret).Want(t, http.StatusOK)
}

// startNodes starts one origin or a cluster, and returns the first node.
func startNodes(t *testing.T, n int, configure func(*config.Config)) *origintest.Origin {
	t.Helper()
	archive := t.TempDir()
	var etcd []string
	if n > 1 {
		etcd = []string{etcdtest.Start(t).URL}
	}
	var nodes []*origintest.Origin
	for range n {
		nodes = append(nodes, origintest.Start(t, func(c *config.Config) {
			configure(c)
			c.Archive.URL = archive
			c.Cluster.Etcd, c.Cluster.Secret, c.Cluster.Drain = etcd, "a secret that is long enough for a test", 0
		}))
	}
	if n > 1 {
		origintest.Meet(nodes...)
	}
	return nodes[0]
}
