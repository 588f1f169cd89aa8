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
				all := startNodes(t, nodes, func(c *config.Config) {
					c.CDN.Enabled, c.Signing.Keys = true, signing.Keys
					c.Sched.Egress, c.Window.Patience = 300_000, time.Second // room for a few
				})
				o := all[0]
				base := edge(nginx).start(t, o)
				preload := func(key, link string, segments int) {
					t.Helper()
					o.Put(key, film())
					report, err := load.Run(t.Context(), load.Options{
						URLs: []string{base + link}, Viewers: 1, Duration: time.Minute, Buffer: time.Minute, Preload: segments,
					})
					if err != nil || report.Preloaded != 1 {
						t.Fatalf("%s: got %+v, %v; want the viewer to be served", key, report, err)
					}
				}
				whole, begun := keyInMidPeriod("whole"), keyInMidPeriod("begun")
				preload(whole, signing.Of(entry, whole), 7)
				previewed := token.Grant{
					Scope: token.Play, Key: keyInMidPeriod("previewed"), Preview: token.Preview{End: 30 * time.Second}, Expires: time.Now().Add(time.Hour),
				}
				preload(previewed.Key, entry.Path(previewed.Key)+"?token="+signing.Keys.Issue(previewed), 5)
				for _, each := range all { // or there would be room again once the origin is full
					origintest.Eventually(t, "the finished viewers reserve nothing", func() bool { return each.Metric("origin_egress_booked_bytes_per_second") < 1 })
				}
				preload(begun, signing.Of(entry, begun), 3)
				for n, refused := 0, false; !refused; n++ {
					if n == 50 {
						t.Fatal("the origin never filled up")
					}
					key := fmt.Sprintf("cold-%d.ts", n)
					o.Put(key, film())
					refused = origintest.Get(t, base+signing.Of(entry, key)).Status == http.StatusServiceUnavailable
				}
				origintest.Get(t, base+signing.Of(entry, previewed.Key)+"&end=30").Want(t, http.StatusServiceUnavailable)
				for range 20 {
					origintest.Get(t, base+signing.Of(entry, whole)).Want(t, http.StatusOK)
					origintest.Get(t, base+signing.Of(entry, begun)).Want(t, http.StatusOK)
				}
			})
		}
	}
}

func TestNodesNeedNoSecretOfTheCDN(t *testing.T) {
	t.Parallel()
	o := startNodes(t, 2, func(c *config.Config) { c.CDN.Secret = "known-to-the-cdn" })[0] // which waits for their heartbeats
	o.Put("film.ts", film())
	origintest.Get(t, o.MasterURL("film.ts")).Want(t, http.StatusForbidden)
	origintest.Get(t, o.MasterURL("film.ts"), "X-Origin-Secret", o.Config.CDN.Secret).Want(t, http.StatusOK)
}

// startNodes starts one origin or a cluster.
func startNodes(t *testing.T, n int, configure func(*config.Config)) []*origintest.Origin {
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
	return nodes
}
