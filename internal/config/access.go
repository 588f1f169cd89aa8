package config

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strings"

	"origin/internal/token"
)

// Signing turns signed URLs on if it has a key.
type Signing struct {
	Keys          []string `yaml:"keys"`            // the first one signs
	PublicKeyFile string   `yaml:"public_key_file"` // PEM, for RS256 and ES256
	Public        []string `yaml:"public"`          // key prefixes that need no token
}

// TLS turns HTTPS on if it names a certificate.
type TLS struct {
	Certificate string `yaml:"certificate"`
	Key         string `yaml:"key"`
	Admin       bool   `yaml:"admin"` // whether the admin listener uses it too
}

// Access says whom the public listener believes and lets read.
type Access struct {
	Origins        []string  `yaml:"origins"`
	TrustedProxies []Network `yaml:"trusted_proxies"`
	Raw            bool      `yaml:"raw"` // whether /raw is served
}

// Network is an address or a range of them, such as 10.0.0.0/8.
type Network struct{ netip.Prefix }

// UnmarshalText reads an address, with or without a prefix length.
func (n *Network) UnmarshalText(text []byte) error {
	if address, err := netip.ParseAddr(string(text)); err == nil {
		n.Prefix = netip.PrefixFrom(address.Unmap(), address.Unmap().BitLen())
		return nil
	}
	prefix, err := netip.ParsePrefix(string(text))
	if err != nil {
		return fmt.Errorf("%q is not an address or a network; write one such as 192.0.2.7 or 10.0.0.0/8", text)
	}
	n.Prefix = prefix.Masked()
	return nil
}

// BaseURL returns the address that players use, with no slash at its end. Unless
// PublicURL says, that is the public listener's as seen from this machine.
func (c Config) BaseURL() string {
	if c.PublicURL != "" {
		return strings.TrimRight(c.PublicURL, "/")
	}
	host, port, _ := net.SplitHostPort(c.Listen) // it has been validated
	if isEveryInterface(host) {
		host = "localhost"
	}
	return c.TLS.Scheme() + "://" + net.JoinHostPort(host, port)
}

// AdminURL returns where a command on the server's machine reaches the admin listener.
func (c Config) AdminURL() string {
	host, port, _ := net.SplitHostPort(c.Admin.Listen) // it has been validated
	if isEveryInterface(host) {
		host = "localhost"
	}
	if c.TLS.Admin {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

// Scheme returns the public listener's.
func (t TLS) Scheme() string {
	if t.Certificate != "" {
		return "https"
	}
	return "http"
}

func (c *checker) access(cfg Config) {
	if u, err := url.Parse(cfg.PublicURL); cfg.PublicURL != "" && (err != nil || !isWeb(u) || u.RawQuery != "") {
		c.failf("public_url", "must be an http:// or https:// address, such as https://video.example.com")
	}
	for i, key := range cfg.Signing.Keys {
		if strings.TrimSpace(key) == "" {
			c.failf(fmt.Sprintf("signing.keys[%d]", i), "is empty; make a key with: openssl rand -hex 32")
		}
	}
	if cfg.Signing.PublicKeyFile != "" && len(cfg.Signing.Keys) == 0 {
		c.failf("signing.public_key_file", "needs signing.keys too, to sign the URLs in playlists; make a key with: openssl rand -hex 32")
	}
	for i, prefix := range cfg.Signing.Public {
		if !token.IsPrefix(prefix) {
			c.failf(fmt.Sprintf("signing.public[%d]", i), "%q is not a prefix; write a folder with a slash after it and none before, such as trailers/", prefix)
		}
	}
	c.together("tls.certificate", cfg.TLS.Certificate, "tls.key", cfg.TLS.Key)
	if cfg.TLS.Admin && cfg.TLS.Certificate == "" && cfg.TLS.Key == "" {
		c.failf("tls.admin", "needs tls.certificate and tls.key")
	}
	for i, origin := range cfg.Access.Origins {
		if u, err := url.Parse(origin); origin != "*" && (err != nil || !isWeb(u) || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, "*")) {
			c.failf(fmt.Sprintf("access.origins[%d]", i),
				`%q is not an origin; write "*", or a scheme and host with no path, such as https://www.example.com`, origin)
		}
	}
	atLeast(c, "limits.connections", cfg.Limits.Connections, 1)
	between(c, "limits.header", cfg.Limits.Header, 4*KiB, MiB)
	between(c, "limits.new_viewers", cfg.Limits.NewViewers, 1, 10_000_000)
	atLeast(c, "limits.upload", cfg.Limits.Upload, MiB)
}
