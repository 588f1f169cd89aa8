package admin

import (
	"context"
	"net/http"

	"origin/internal/catalog"
	"origin/internal/cluster"
	"origin/internal/prefetch"
)

func (o *Options) showCluster(w http.ResponseWriter, _ *http.Request) {
	status := cluster.Status{Nodes: []cluster.NodeStatus{}}
	if o.Cluster != nil {
		status = o.Cluster.Status()
	}
	writeJSON(w, http.StatusOK, status)
}

// broadcast has every node do to a title what a request has done on this one, and
// returns where the title then stands on all of them together.
func (o *Options) broadcast(ctx context.Context, r catalog.Record, command cluster.Command) (prefetch.Status, error) {
	if o.Cluster == nil {
		return o.cacheOf(r), nil
	}
	others, err := o.Cluster.Broadcast(ctx, command, filesOf(r))
	all := o.cacheOf(r)
	for _, s := range others {
		all.Add(s)
	}
	return all, err
}
