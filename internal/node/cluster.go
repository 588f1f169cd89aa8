package node

import (
	"cmp"
	"context"
	"net"
	"strconv"
	"strings"

	"origin/internal/catalog"
	"origin/internal/cluster"
	"origin/internal/config"
	"origin/internal/prefetch"
	"origin/internal/stream"
)

// peers holds the cluster's interfaces for the parts below it. Without a cluster, all are nil.
type peers struct {
	indexes catalog.Peers
	part    stream.Part
	share   func() prefetch.Share
}

func (n *Node) joinCluster() (p peers, err error) {
	c := n.config
	if len(c.Cluster.Etcd) == 0 {
		return p, nil
	}
	host, _, _ := net.SplitHostPort(c.Listen) // it has been validated
	listening := c.TLS.Scheme() + "://" + net.JoinHostPort(host, strconv.Itoa(n.publicListener.Addr().(*net.TCPAddr).Port))
	url := strings.TrimRight(cmp.Or(c.Cluster.URL, listening), "/")
	n.cluster, err = cluster.Open(cluster.Options{
		Etcd: etcdOf(c.Cluster), Name: c.Cluster.Name, Secret: c.Cluster.Secret, Settings: mustAgree(c),
		Self: cluster.Member{
			URL: url, DirectURL: strings.TrimRight(cmp.Or(c.Cluster.DirectURL, url), "/"),
			Weight: cmp.Or(c.Cluster.Weight, cacheGiB(c)), Version: n.version, Console: n.AdminURL(),
		},
		Direct: c.Cluster.Routing == config.RoutingDirect, Patience: c.Window.Patience,
		State: c.State, Scheduler: n.scheduler, Tier: n.tier, Log: n.log, Metrics: n.metrics,
	})
	if err != nil {
		return p, err
	}
	n.onClose(n.cluster.Close)
	return peers{indexes: n.cluster, part: n.cluster, share: n.cluster.Share}, nil
}

// mustAgree returns the settings in which a difference between nodes fails viewers. Nodes may
// reach one archive by different endpoints or mount points, so those are left out.
func mustAgree(c config.Config) cluster.Settings {
	s := cluster.Settings{"archive.url": {"a directory"}, "signing.keys": {""}, "encryption.scheme": {c.Encryption.Scheme}}
	if strings.Contains(c.Archive.URL, "://") {
		s["archive.url"] = []string{strings.TrimRight(c.Archive.URL, "/")}
	}
	if len(c.Signing.Keys) > 0 {
		s["signing.keys"] = c.Signing.Keys
	}
	if c.Encryption.Scheme != config.SchemeNone {
		s["encryption.secret"] = secretsOf(c.Encryption)
		s["encryption.speke.url"] = []string{strconv.FormatBool(c.Encryption.SPEKE.URL != "")}
	}
	if c.CDN.Secret != "" { // it is changed by way of having none
		s["cdn.secret"] = []string{c.CDN.Secret}
	}
	return s
}

func cacheGiB(c config.Config) float64 {
	size := c.Window.Memory
	for _, d := range c.Cache.Disks {
		size += d.Size
	}
	return float64(size) / float64(config.GiB)
}

func etcdOf(c config.Cluster) cluster.Etcd {
	return cluster.Etcd{
		Endpoints: c.Endpoints(), Username: c.Username, Password: c.Password,
		CA: c.TLS.CA, Certificate: c.TLS.Certificate, Key: c.TLS.Key,
	}
}

func checkEtcd(ctx context.Context, c config.Cluster) (string, error) {
	nodes, err := cluster.Check(ctx, etcdOf(c), c.Name)
	return "read and wrote it; nodes registered: " + strconv.Itoa(nodes), err
}
