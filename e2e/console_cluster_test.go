package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/demo"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// demoNodes starts a cluster in this process, on the sample titles.
func demoNodes(t *testing.T, etcd *etcdtest.Etcd, n int, configure func(*config.Config)) (nodes []*origintest.Origin) {
	t.Helper()
	archive := t.TempDir()
	if err := demo.Fill(archive); err != nil {
		t.Fatal(err)
	}
	for range n {
		nodes = append(nodes, origintest.Start(t, func(c *config.Config) {
			c.Archive.URL, c.Cluster.Etcd, c.Cluster.Secret, c.Cluster.Drain = archive, []string{etcd.URL}, "the secret", 0
			configure(c)
		}))
	}
	origintest.Meet(nodes...)
	return nodes
}

// Under direct routing the player reads from every node, and none lists the console in access.origins.
func TestConsoleOnACluster(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)>`
	if _, err := os.Stat(filepath.Join(tooltest.Checkout(t), "web/static/vendor")); err != nil {
		tooltest.Missing(t, "hls.js is not built in; `make player` adds it")
	}
	etcd := etcdtest.Start(t)
	nodes := demoNodes(t, etcd, 2, func(c *config.Config) {
		c.Cluster.Routing, c.Access.Origins = config.RoutingDirect, []string{"https://films.example"}
	})
	for origin, allowed := range map[string]bool{
		nodes[0].Admin: true, strings.Replace(nodes[0].Admin, "127.0.0.1", "localhost", 1): true, nodes[0].Public: false,
	} {
		if got := origintest.Get(t, nodes[1].Public+"/", "Origin", origin).Header.Get("Access-Control-Allow-Origin"); (got == origin) != allowed {
			t.Errorf("a page from %s is told %q", origin, got)
		}
	}

	c := openConsole(t, nodes[0], "")
	c.awaitText("On this node’s disks")
	c.press("Pin " + demo.Feature)
	c.press(demo.Feature)
	c.awaitText("100% on disk, over all nodes")
	c.press("Unpin " + demo.Feature)
	c.awaitIn("#verdict", "All of it is on disk") // of this node's part
	c.press("Play")
	c.awaitPlayingPast(1)

	c.press("Cluster")
	c.awaitIn(".tiles", "In reach")
	c.awaitIn(".tiles", "Direct")
	row := func(url string) string { return fmt.Sprintf("#nodes [data-key=%q]", url) }
	c.awaitIn(row(nodes[0].Public), "This node")
	c.awaitIn(row(nodes[1].Public), "50%")

	// A member whose version and answers are markup.
	broken := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { http.Error(w, markup, http.StatusBadGateway) }))
	defer broken.Close()
	client, err := clientv3.New(clientv3.Config{Endpoints: []string{etcd.URL}, Logger: zap.NewNop()})
	if err == nil {
		defer client.Close()
		_, err = client.Put(t.Context(), "/origin/v1/default/nodes/"+broken.URL,
			fmt.Sprintf(`{"url": %[1]q, "direct_url": %[1]q, "weight": 1, "version": %q}`, broken.URL, markup))
	}
	if err != nil {
		t.Fatal(err)
	}
	c.awaitIn(row(broken.URL), "Version "+markup)
	c.awaitIn(row(broken.URL)+" .remark", markup)
	c.awaitIn(".tiles", "1 down")

	nodes[1].Stop()
	c.awaitIn(row(nodes[1].Public), "Gone")
	c.awaitIn(row(nodes[0].Public), "100%")
	etcd.Stop()
	c.awaitIn(".tiles", "Out of reach")
	c.await(`document.querySelector("#etcd code").innerText !== ""`)

	c.do(chromedp.Navigate(origintest.Start(t, nil).Admin + "/#cluster"))
	c.awaitText("This origin is one node")
	c.press("Library")
	c.await(`document.querySelector("#to-cluster").hidden`)
}
