//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdflags"
	"origin/internal/load"
)

const clusterNodes = 4

// cluster plays the overload scene on one node and on four, with four times the
// crowd. It then kills one of four under a crowd that three have room for.
func cluster(ctx context.Context, s *stage) error {
	one := overloadCrowd.scaled(s.scale)
	all := one
	all.viewers, all.interval = clusterNodes*one.viewers, one.interval/clusterNodes
	keys, err := s.upload(all.viewers)
	if err != nil {
		return err
	}
	f := fleet{stage: s, keys: keys}
	if f.restart, err = s.indexed(ctx, keys); err != nil {
		return err
	}
	if f.etcd, err = s.startEtcd(ctx); err != nil {
		return err
	}

	single, err := f.show(ctx, "1 node", 1, one, 0)
	if err != nil {
		return err
	}
	four, err := f.show(ctx, "4 nodes", clusterNodes, all, 0)
	if err != nil {
		return err
	}
	fewer := all
	fewer.viewers = max(clusterNodes*single.Smooth*3/5, 1) // four fifths of what three can feed
	killed, err := f.show(ctx, "4, one killed", clusterNodes, fewer, all.duration/3)
	if err != nil {
		return err
	}

	s.report.heading("Cluster: on cold titles, and for each node %v", one)
	s.report.showings([]showing{single, four, killed})
	if s.fullSize() {
		s.report.atLeast("cluster: viewers with no stall on 4 nodes, against one", float64(four.Smooth)/float64(single.Smooth), 3.5)
		s.report.atMost("cluster: viewers let in who stalled or never started", float64(four.Stalled+four.NeverStarted), 0)
		s.report.atLeast("cluster, one killed: the part of the crowd with no stall", float64(killed.Smooth)/float64(killed.Viewers), 1)
	}
	return nil
}

// A fleet starts nodes that know the keys, and have nothing cached.
type fleet struct {
	*stage
	keys    []string
	restart starter
	etcd    string
}

// show lets a crowd loose on some nodes, each with a link of its own. Viewers go
// to them in turn, as from a load balancer. If killAfter is above 0, the last node
// is then killed; it owns its share of the chunks, but no viewer comes to it.
func (f fleet) show(ctx context.Context, name string, nodes int, c crowd, killAfter time.Duration) (showing, error) {
	var servers []*server
	links := make([]archivetest.Bucket, nodes)
	for i := range links {
		link := httptest.NewServer(&links[i])
		defer link.Close()
		srv, err := f.startNode(ctx, &links[i], link.URL, c.link, nodes > 1)
		if err != nil {
			return showing{}, err
		}
		defer os.RemoveAll(srv.site.dir)
		defer srv.process.stop()
		servers = append(servers, srv)
	}
	if killAfter > 0 {
		victim := servers[nodes-1].process
		servers = servers[:nodes-1]
		defer time.AfterFunc(killAfter, func() { _ = victim.cmd.Process.Signal(syscall.SIGKILL) }).Stop()
	}

	o := load.Options{
		Viewers: c.viewers, Interval: c.interval, Duration: c.duration, Buffer: viewerBuffer,
		Verify: mpegTS.verify,
	}
	for i, path := range mpegTS.paths(f.keys) {
		o.URLs = append(o.URLs, "http://"+servers[i%len(servers)].site.addr+path)
	}
	report, err := load.Run(ctx, o)
	sh := showing{Report: report, name: name}
	for i := range links {
		sh.bucketBytes += links[i].Counts().Bytes
	}
	return sh, cmp.Or(err, ctx.Err())
}

func (f fleet) startNode(ctx context.Context, link *archivetest.Bucket, endpoint string, bandwidth int64, clustered bool) (*server, error) {
	link.SetBandwidth(bandwidth)
	for _, key := range f.keys {
		if err := link.PutFile(key, f.film.path); err != nil {
			return nil, err
		}
	}
	settings := []string{"ORIGIN_ARCHIVE_ENDPOINT=" + endpoint, fmt.Sprintf("ORIGIN_ARCHIVE_BANDWIDTH=%dMB/s", bandwidth/1e6)}
	if clustered {
		settings = slices.Concat(settings, []string{"ORIGIN_CLUSTER_ETCD=[" + f.etcd + "]", "ORIGIN_CLUSTER_SECRET=bench", "ORIGIN_CLUSTER_DRAIN=0"})
	}
	return f.startServer(ctx, "origin", f.restart, site{core: anyCore, keys: f.keys, settings: settings})
}

// startEtcd returns its URL.
func (s *stage) startEtcd(ctx context.Context) (string, error) {
	srv, err := s.startServer(ctx, "etcd", func(ctx context.Context, at site) (*server, error) {
		peer, err := archivetest.FreeAddress()
		if err != nil {
			return nil, err
		}
		p, err := s.start(at.dir, []string{}, append([]string{"etcd"}, etcdflags.Lone(filepath.Join(at.dir, "data"), "http://"+at.addr, "http://"+peer)...))
		if err != nil {
			return nil, err
		}
		return &server{process: p}, p.await(ctx, func(ctx context.Context) error {
			_, err := get(ctx, "http://"+at.addr+"/health")
			return err
		})
	}, site{})
	if err != nil {
		return "", err
	}
	return "http://" + srv.site.addr, nil
}
