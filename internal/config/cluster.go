package config

import (
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strings"
	"time"
)

// Cluster makes the node one of several if it names an etcd.
type Cluster struct {
	Etcd      []string      `yaml:"etcd"`
	URL       string        `yaml:"url"` // of the public listener, as other nodes reach it
	Secret    string        `yaml:"secret"`
	Name      string        `yaml:"name"`       // tells apart clusters that share an etcd
	Weight    float64       `yaml:"weight"`     // 0 means the GiB of its disks and window
	Routing   string        `yaml:"routing"`    // RoutingRelay or RoutingDirect
	DirectURL string        `yaml:"direct_url"` // as players reach this node, if not by URL
	Drain     time.Duration `yaml:"drain"`      // for which a node goes on answering once it has handed over
	Username  string        `yaml:"username"`   // at etcd
	Password  string        `yaml:"password"`
	TLS       ClusterTLS    `yaml:"tls"`
}

// ClusterTLS names PEM files for connecting to etcd and to other nodes.
type ClusterTLS struct {
	CA          string `yaml:"ca"`          // the authorities to trust
	Certificate string `yaml:"certificate"` // shown to etcd
	Key         string `yaml:"key"`
}

// The values of Cluster.Routing.
const (
	RoutingRelay  = "relay"
	RoutingDirect = "direct"
)

var clusterName = regexp.MustCompile(`^[\w.-]{1,64}$`)

// cluster never quotes a URL, which may hold credentials.
func (c *checker) cluster(cfg Config) {
	s := cfg.Cluster
	c.oneOf("cluster.routing", s.Routing, RoutingRelay, RoutingDirect)
	between(c, "cluster.weight", s.Weight, 0, 1e9)
	between(c, "cluster.drain", s.Drain, 0, 24*time.Hour)
	if !clusterName.MatchString(s.Name) {
		c.failf("cluster.name", "%q must be 1 to 64 letters, digits, dots, dashes or underscores", s.Name)
	}
	c.nodeURL("cluster.url", s.URL)
	c.nodeURL("cluster.direct_url", s.DirectURL)
	c.together("cluster.username", s.Username, "cluster.password", s.Password)
	c.together("cluster.tls.certificate", s.TLS.Certificate, "cluster.tls.key", s.TLS.Key)
	if len(s.Etcd) == 0 {
		return
	}

	var scheme string // of the first that is valid
	for i, endpoint := range s.Etcd {
		key := fmt.Sprintf("cluster.etcd[%d]", i)
		switch u, err := url.Parse(s.endpoint(endpoint)); {
		case strings.Contains(endpoint, "@"):
			c.failf(key, "must not hold credentials; set cluster.username and cluster.password instead")
		case err != nil || !isWeb(u) || u.Port() == "" || strings.Trim(u.Path, "/") != "":
			c.failf(key, "must be an address with a port, such as http://127.0.0.1:2379")
		case scheme == "":
			scheme = u.Scheme
		case u.Scheme != scheme:
			c.failf(key, "is %s and the first is not; etcd's client uses one scheme for all", u.Scheme)
		}
	}
	if s.Secret == "" {
		c.failf("cluster.etcd", "needs cluster.secret too, the same on every node; make one with: openssl rand -hex 32")
	}
	if host, _, _ := net.SplitHostPort(cfg.Listen); s.URL == "" && isEveryInterface(host) {
		c.failf("cluster.etcd", "needs cluster.url too, since listen does not say how other nodes reach this one; write one such as http://10.0.0.7:8080")
	}
}

// Endpoints returns Etcd as URLs. One with no scheme is https if TLS is set up.
func (c Cluster) Endpoints() (urls []string) {
	for _, endpoint := range c.Etcd {
		urls = append(urls, c.endpoint(endpoint))
	}
	return urls
}

func (c Cluster) endpoint(text string) string {
	switch scheme, rest, found := strings.Cut(text, "://"); {
	case found:
		return strings.ToLower(scheme) + "://" + strings.TrimSuffix(rest, "/")
	case c.TLS != ClusterTLS{}:
		return "https://" + text
	}
	return "http://" + text
}

// nodeURL is strict, as the URL goes into playlists as it is.
func (c *checker) nodeURL(key, text string) {
	u, err := url.Parse(text)
	if text != "" && (err != nil || !isWeb(u) || u.String() != text || strings.ContainsAny(text, `?#"`)) {
		c.failf(key, "must be an http:// or https:// address of this node alone, such as http://10.0.0.7:8080")
	}
}

// together checks two settings that are given both or not at all.
func (c *checker) together(firstKey, first, secondKey, second string) {
	switch {
	case first != "" && second == "":
		c.failf(firstKey, "needs %s too", secondKey)
	case first == "" && second != "":
		c.failf(secondKey, "needs %s too", firstKey)
	}
}
