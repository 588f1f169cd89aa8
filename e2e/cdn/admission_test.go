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
)

func TestAFullOriginLetsInWhomTheEdgeCanServe(t *testing.T) {
	t.Parallel()
	for container, entry := range map[string]*server.Entry{"TS": server.TS, "CMAF": server.CMAF} {
		for _, nodes := range []int{1, 2} {
			t.Run(fmt.Sprintf("%s,nodes=%d", container, nodes), func(t *testing.T) {
				t.Parallel()
				o := startNodes(t, nodes)
				base := edge(nginx).start(t, o)
				preload := func(key string, viewers, segments int) {
					t.Helper()
					o.Put(key, film())
					report, err := load.Run(t.Context(), load.Options{
						URLs: []string{base + entry.Path(key)}, Viewers: viewers, Duration: time.Minute, Buffer: time.Minute, Preload: segments,
					})
					if err != nil || report.Preloaded != viewers {
						t.Fatalf("%s: got %+v, %v; want %d viewers to be served", key, report, err, viewers)
					}
				}
				preload("whole.ts", 1, 7)
				preload("begun.ts", 1, 3)
				for n, refused := 0, false; !refused; n++ {
					if n == 50 {
						t.Fatal("the origin never filled up")
					}
					key := fmt.Sprintf("cold-%d.ts", n)
					o.Put(key, film())
					refused = origintest.Get(t, base+entry.Path(key)).Status == http.StatusServiceUnavailable
				}
				for range 20 {
					origintest.Get(t, base+entry.Path("whole.ts")).Want(t, http.StatusOK)
					origintest.Get(t, base+entry.Path("begun.ts")).Want(t, http.StatusOK)
				}
			})
		}
	}
}

// startNodes starts origins whose egress carries a few viewers, and returns the first.
func startNodes(t *testing.T, n int) *origintest.Origin {
	t.Helper()
	archive := t.TempDir()
	var etcd []string
	if n > 1 {
		etcd = []string{etcdtest.Start(t).URL}
	}
	var nodes []*origintest.Origin
	for range n {
		nodes = append(nodes, origintest.Start(t, func(c *config.Config) {
			c.CDN.Enabled, c.Archive.URL, c.Sched.Egress, c.Window.Patience = true, archive, 300_000, time.Second
			c.Cluster.Etcd, c.Cluster.Secret, c.Cluster.Drain = etcd, "a secret that is long enough for a test", 0
		}))
	}
	if n > 1 {
		origintest.Meet(nodes...)
	}
	return nodes[0]
}
