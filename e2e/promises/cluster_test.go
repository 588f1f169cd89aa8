package promises

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"origin/internal/cluster/etcdtest"
	"origin/internal/origintest"
)

func TestAReleasedNodeAndACurrentOneFormACluster(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		bucket, member := startBucket(t)
		// Owners depend on the nodes' ports. With this many titles, each node all but
		// certainly owns some indexes and some runs.
		var copies []string
		for n := range 24 {
			copies = append(copies, fmt.Sprintf("copy%d/film.ts", n))
			bucket.Put(copies[n], library()["ladder/low.ts"])
		}
		member = append(member, "ORIGIN_CLUSTER_ETCD=["+etcdtest.Start(t).URL+"]", "ORIGIN_CLUSTER_SECRET=the secret", "ORIGIN_CATALOG_MODE=on-demand")
		old, upgraded := newSite(t, member...).serve(t, released), newSite(t, member...).serve(t, current)
		origintest.Meet(old.Origin, upgraded.Origin)

		for _, key := range append(copies, "film.mp4", "film.mkv", "ladder") {
			record(t, old, masterOf(key)).replay(t, upgraded)
		}
		record(t, old, request{path: "/raw/" + rawKey}).replay(t, upgraded)

		for key, pair := range map[string][2]server{"film.mp4": {old, upgraded}, "film.mkv": {upgraded, old}} {
			pin := decode[map[string]any](t, pair[0].Ask(http.MethodPut, "/api/v1/pins/"+key).Want(t, http.StatusAccepted).Body)
			if pins := fmt.Sprint(pair[1].get(t, "/pins")); pin["error"] != nil || !strings.Contains(pins, key) {
				t.Errorf("pinning %s gave %v, and the other node has %s", key, pin, pins)
			}
		}

		// The current node counts the viewers of both, whichever would own the title.
		for _, key := range copies {
			var got struct {
				Plays        int
				MissingNodes []string `json:"missing_nodes"`
			}
			origintest.Eventually(t, "the play of "+key+" shows", func() bool {
				return json.Unmarshal(upgraded.Ask(http.MethodGet, "/api/v1/stats/"+key).Body, &got) == nil && got.Plays > 0
			})
			if got.Plays != 1 || len(got.MissingNodes) != 1 {
				t.Errorf("%s: got %+v; want one play, and the released node named as missing", key, got)
			}
		}

		// A node that is not understood is worked around, so the bytes alone prove little.
		for name, s := range map[string]server{"released": old, "current": upgraded} {
			for metric, wanted := range map[string]bool{
				"origin_cluster_relayed_bytes_total":                  true,
				"origin_cluster_borrowed_indexes_total":               true,
				"origin_cluster_fallbacks_total":                      false,
				`origin_http_requests_total{code="200",route="peer"}`: true,
				`origin_http_requests_total{code="400",route="peer"}`: false,
				`origin_http_requests_total{code="404",route="peer"}`: false,
			} {
				if got := s.Metric(metric); (got > 0) != wanted {
					t.Errorf("on the %s node, %s is %v", name, metric, got)
				}
			}
		}
		clusterFacts(t, old).awaitIn(t, func() facts { return clusterFacts(t, upgraded) })
	})
}

// clusterFacts returns the metrics and the fields that only a cluster's node has.
func clusterFacts(t *testing.T, s server) facts {
	t.Helper()
	f := metricsOf(t, s).about("origin_cluster_")
	f.addFields("GET /cluster: body", s.get(t, "/cluster"))
	return f
}
