package cluster

import (
	"context"
	"fmt"
	"strings"

	"origin/internal/cluster/rpc"
)

// A node registers only if its settings agree with those of the nodes that are there. One
// that differs is excluded: it works alone, is not ready, and refuses the others' requests,
// which is how they come to drop it. It is judged again when its settings or the members change.
//
// A node that has been accepted is not judged again until its own settings change, so no
// newcomer can displace it, even after etcd has lost the registrations.

// SetSettings replaces Options.Settings.
func (c *Cluster) SetSettings(s Settings) {
	c.registry.fingerprint.Store(new(s.fingerprint(c.Secret)))
	select {
	case c.registry.reloaded <- struct{}{}:
	default:
	}
}

// Excluded returns why this node stays out of the cluster, or nil.
func (c *Cluster) Excluded() error { return c.members.exclusion() }

// enrol brings this node's registration in line with its settings. If another node has
// registered meanwhile it does nothing, and the watch will have it called again.
func (r *registry) enrol(ctx context.Context, s *session) error {
	self := r.members.self
	if self.Settings = *r.fingerprint.Load(); s.registered == self.Settings {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	isNew := self.Settings != r.accepted
	if fault := r.disagreement(self.Settings); isNew && fault != nil {
		if r.accepted = ""; r.members.exclude(fault) {
			r.log.Error("staying out of the cluster, and not ready, until the settings agree", "err", fault)
		}
		return s.unregister(ctx, self.URL)
	}

	// Peers call a node as soon as it is registered, and must not be refused.
	r.members.exclude(nil)
	joins := s.registered == ""
	if done, err := s.register(ctx, self, isNew); !done {
		return err
	}
	if r.accepted = self.Settings; joins {
		r.log.Info("joined the cluster", "name", r.name, "as", self.URL, "nodes", len(r.members.view.Load().nodes))
	}
	return nil
}

// disagreement returns how some settings differ from a node's that is registered or responds.
func (r *registry) disagreement(own Fingerprint) error {
	for _, p := range r.members.peers() {
		if names := own.differences(p.member.Load().Settings); names != nil && (p.registered.Load() || p.err() == nil) {
			return fmt.Errorf("%w: it differs from %s in %s", rpc.ErrExcluded, p.url, strings.Join(names, ", "))
		}
	}
	return nil
}
