package node_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/origintest"
)

func TestANodeLeavesAFrozenMemberOfEtcd(t *testing.T) {
	t.Parallel()
	members := etcdtest.StartMembers(t, 3)
	f := &fleet{t: t, bucket: archivetest.StartBucket(t), etcd: members[0]}
	var all []string
	for _, m := range members {
		all = append(all, m.URL)
	}
	o := f.add(func(c *config.Config) { c.Cluster.Etcd = all })
	const heard = "origin_cluster_etcd_watch_timestamp_seconds"
	eventually(t, "it has joined", func() bool { return o.Metric("origin_cluster_etcd_up") == 1 })
	joined := o.Metric(heard)
	eventually(t, "the idle watch has responded", func() bool { return o.Metric(heard) > joined })

	var watched int
	eventually(t, "a member has the watch", func() bool {
		watched = slices.IndexFunc(members, (*etcdtest.Etcd).IsWatched)
		return watched >= 0
	})
	members[watched].Freeze()
	f.add(func(c *config.Config) { c.Cluster.Etcd = slices.Concat(all[:watched], all[watched+1:]) })
	origintest.Meet(f.nodes...)
	stream := f.put("film.ts", longFilm())
	f.nodes[1].Ask(http.MethodPut, "/api/v1/pins/film.ts")
	f.awaitPinned(stream)
}

func TestPinsAndPurgesShareALease(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	f.put("film.ts", film(1))
	for i := range 6 {
		f.command(i%2, http.MethodPut, "/pins/film.ts", http.StatusAccepted)
		f.nodes[i%2].Ask(http.MethodDelete, "/api/v1/cache/film.ts").Want(t, http.StatusOK)
	}
	// One more is allowed for midnight.
	eventually(t, "there is a lease for each node, and one for the commands", func() bool { return f.etcd.Leases() <= 4 })
}

// awaitExcluded waits until a node says that it is out because of a setting.
func awaitExcluded(t *testing.T, o *origintest.Origin, setting string) {
	t.Helper()
	eventually(t, "it names "+setting, func() bool {
		return strings.HasSuffix(string(o.Ask(http.MethodGet, "/readyz").Body), " in "+setting+"\n")
	})
	get(t, o.Public+"/readyz").Want(t, http.StatusServiceUnavailable)
	if s := o.Cluster(); !strings.Contains(s.Excluded, setting) || o.Metric("origin_cluster_excluded") != 1 {
		t.Errorf("its status is %+v", s)
	}
	origintest.Meet(o)
}

func TestANodeWithOtherSettingsStaysOut(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 1, signing, encrypt(config.SchemeAES128), func(c *config.Config) { c.CDN.Secret = "a-secret" })
	first := f.nodes[0]
	for _, c := range []struct {
		setting string
		change  func(*config.Config)
	}{
		{"archive.url", func(c *config.Config) { c.Archive.URL += "/other" }},
		{"signing.keys", func(c *config.Config) { c.Signing.Keys = nil }},
		{"encryption.scheme", encrypt(config.SchemeCBCS)},
		{"encryption.secret", func(c *config.Config) { c.Encryption.Secret = "the second secret" }},
		{"cdn.secret", func(c *config.Config) { c.CDN.Secret = "another" }},
	} {
		o := f.add(c.change)
		awaitExcluded(t, o, c.setting)
		if nodes := first.Cluster().Nodes; len(nodes) != 1 {
			t.Errorf("with another %s, the first node has %+v", c.setting, nodes)
		}
		o.Stop()
	}

	// It cannot take the cluster over when etcd forgets who was there.
	stranger := f.add(func(c *config.Config) { c.Signing.Keys = []string{"another key"} })
	awaitExcluded(t, stranger, "signing.keys")
	f.etcd.Wipe()
	eventually(t, "both miss etcd", func() bool {
		return first.Metric("origin_cluster_etcd_up")+stranger.Metric("origin_cluster_etcd_up") == 0
	})
	f.etcd.Restart()
	eventually(t, "both have etcd", func() bool {
		return first.Metric("origin_cluster_etcd_up")+stranger.Metric("origin_cluster_etcd_up") == 2
	})
	awaitExcluded(t, stranger, "signing.keys")
	get(t, first.Public+"/readyz").Want(t, http.StatusOK)

	must(t, stranger.Reload(func(c *config.Config) { c.Signing.Keys = keys[:1] }))
	origintest.Meet(first, stranger)
	get(t, stranger.Public+"/readyz").Want(t, http.StatusOK)
}

func TestNodesThatAreReloadedWithAnotherKeyMeetAgain(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3, signing)
	for i, o := range f.nodes {
		must(t, o.Reload(func(c *config.Config) { c.Signing.Keys = []string{"another key"} }))
		if rest := f.nodes[i+1:]; len(rest) > 0 {
			awaitExcluded(t, o, "signing.keys")
			origintest.Meet(rest...)
		}
	}
	origintest.Meet(f.nodes...)
	for _, o := range f.nodes {
		get(t, o.Public+"/readyz").Want(t, http.StatusOK)
	}
}
