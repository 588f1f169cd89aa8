package config

import "strings"

// CDN says that a shared cache is in front of the public listener.
type CDN struct {
	Enabled bool   `yaml:"enabled"`
	Secret  string `yaml:"secret"` // if set, requests need it in X-Origin-Secret
}

func (c *checker) cdn(cfg Config) {
	if strings.ContainsFunc(cfg.CDN.Secret, func(r rune) bool { return r <= ' ' || r > '~' }) {
		c.failf("cdn.secret", "must be printable ASCII with no spaces, as it is sent in a header; make one with: openssl rand -hex 32")
	}
	if (cfg.CDN.Enabled || cfg.CDN.Secret != "") && cfg.Cluster.Routing == RoutingDirect {
		c.failf("cluster.routing", "direct would send players to the nodes, past the CDN; use relay")
	}
}
