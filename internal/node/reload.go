package node

import (
	"strings"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"origin/internal/config"
)

// reloads is what a node keeps in order to change its settings.
type reloads struct {
	// current differs from Node.config in the settings that a reload has applied.
	current atomic.Pointer[config.Config]
	mu      sync.Mutex // keeps reloads apart; no request takes it

	succeeded, succeededAt, needRestart prometheus.Gauge
}

func (r *reloads) start(c config.Config, metrics prometheus.Registerer) {
	gauge := func(name, help string) prometheus.Gauge {
		return promauto.With(metrics).NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	r.succeeded = gauge("origin_config_last_reload_successful", "0 if the last reload of the settings failed, and otherwise 1.")
	r.succeededAt = gauge("origin_config_last_reload_success_timestamp_seconds", "When the settings were last loaded without error.")
	r.needRestart = gauge("origin_config_pending_restart", "Settings that have changed, and apply only after a restart.")
	r.record(c, config.Changes{})
}

func (r *reloads) record(c config.Config, changes config.Changes) {
	r.current.Store(&c)
	r.needRestart.Set(float64(len(changes.NeedRestart)))
	r.succeeded.Set(1)
	r.succeededAt.SetToCurrentTime()
}

// settings returns those in force, which must not be changed.
func (n *Node) settings() *config.Config { return n.reloads.current.Load() }

// Reload applies those of the settings from load that can change while the node runs, and
// logs the outcome. If it fails, nothing has changed.
func (n *Node) Reload(load func(running config.Config) (config.Config, error)) error {
	n.reloads.mu.Lock()
	defer n.reloads.mu.Unlock()
	err := n.reloadLocked(load)
	if err != nil {
		n.log.Error("cannot reload the settings; those in force stay", "err", err)
		n.reloads.succeeded.Set(0)
	}
	return err
}

func (n *Node) reloadLocked(load func(running config.Config) (config.Config, error)) error {
	before := n.settings()
	loaded, err := load(*before)
	if err != nil {
		return err
	}
	c, changes, err := before.Reloaded(loaded)
	if err != nil {
		return err
	}
	rules, err := n.rulesOf(c)
	if err != nil {
		return err
	}

	// Nothing below can fail.
	n.level.Set(levelOf(c.Log))
	n.public.SetRules(rules)
	n.adminGate.SetToken(c.Admin.Token)
	n.keys.SetSecrets(secretsOf(c.Encryption))
	n.setBandwidths(c)
	n.webhooks.SetEndpoint(endpointOf(c.Webhooks))
	if n.cluster != nil {
		n.cluster.SetSettings(mustAgree(c))
	}
	if c.Encryption.Secret != before.Encryption.Secret {
		n.fetcher.Renew()
	}
	n.reloads.record(c, changes)

	n.log.Info("reloaded the settings", "applied", strings.Join(changes.Applied, " "))
	if len(changes.NeedRestart) > 0 {
		n.log.Warn("some changed settings need a restart", "settings", strings.Join(changes.NeedRestart, " "))
	}
	for _, key := range guardsRemoved(before, &c) {
		n.log.Warn("a secret has been removed, so requests no longer need it", "setting", key)
	}
	return nil
}

// guardsRemoved names the settings that kept requests out before, and no longer do.
func guardsRemoved(before, after *config.Config) (keys []string) {
	if len(before.Signing.Keys) > 0 && len(after.Signing.Keys) == 0 {
		keys = append(keys, "signing.keys")
	}
	if before.Admin.Token != "" && after.Admin.Token == "" {
		keys = append(keys, "admin.token")
	}
	if before.CDN.Secret != "" && after.CDN.Secret == "" {
		keys = append(keys, "cdn.secret")
	}
	return keys
}
