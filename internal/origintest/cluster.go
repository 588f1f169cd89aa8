package origintest

import (
	"encoding/json"
	"fmt"
	"net/http"

	"origin/internal/cluster"
)

// Cluster returns the cluster as this origin sees it.
func (o *Origin) Cluster() (s cluster.Status) {
	o.t.Helper()
	if err := json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/cluster").Want(o.t, http.StatusOK).Body, &s); err != nil {
		o.t.Fatal(err)
	}
	return s
}

// Meet waits until each of some origins shares the runs among exactly those.
func Meet(origins ...*Origin) {
	t := origins[0].t
	t.Helper()
	for _, o := range origins {
		Eventually(t, fmt.Sprintf("%s shares the runs among %d nodes", o.Public, len(origins)), func() bool {
			var owners int
			for _, n := range o.Cluster().Nodes {
				if n.Share > 0 {
					owners++
				}
			}
			return owners == len(origins)
		})
	}
}
