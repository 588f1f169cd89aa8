package node

import (
	"log/slog"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"origin/internal/certificate"
	"origin/internal/config"
	"origin/internal/logfile"
	"origin/internal/packaged"
	"origin/internal/server"
	"origin/internal/token"
)

// consoleLinkTTL is how long the signed links that the console shows last.
const consoleLinkTTL = time.Hour

func (n *Node) openPublic() error {
	c := n.config
	rules, err := n.rulesOf(c)
	if err != nil {
		return err
	}
	options := server.Options{
		Catalog: n.catalog, Jobs: n.jobs, Pictures: n.pictures, Reader: n.reader, Stats: n.stats, ViewerIDs: c.Sched.ViewerIDs, SegmentURLs: c.HLS.SegmentURLs,
		Chooser: n.chooser(), PublicURL: strings.TrimRight(c.PublicURL, "/"), CDN: c.CDN.Enabled,
		Packaged: packaged.New(n.archive), Rules: rules, Ready: n.ready, MaxHeader: int(c.Limits.Header),
		HeaderTimeout: c.Timeouts.Header, IdleTimeout: c.Timeouts.Idle, SendTimeout: c.Timeouts.Send,
		Log: n.log, Metrics: n.metrics,
	}
	if n.cluster != nil {
		options.Reader, options.Cluster = n.cluster, n.cluster
	}
	if c.Log.Access != "" {
		file, err := logfile.Open(c.Log.Access, n.log)
		if err != nil {
			return err
		}
		n.onClose(file.Close)
		options.AccessLog = slog.New(slog.NewJSONHandler(file, nil))
	}
	n.public = server.New(options)
	return nil
}

// rulesOf reads signing.public_key_file, and fails if that is bad.
func (n *Node) rulesOf(c config.Config) (r server.Rules, err error) {
	r = server.Rules{
		Keys: c.Signing.Keys, Public: c.Signing.Public, NoRaw: !c.Access.Raw, CDNSecret: c.CDN.Secret,
		// The console plays titles too.
		Origins:        append([]string{n.AdminURL(), strings.Replace(n.AdminURL(), "127.0.0.1", "localhost", 1)}, c.Access.Origins...),
		MaxConnections: c.Limits.Connections, NewViewers: c.Limits.NewViewers,
	}
	for _, network := range c.Access.TrustedProxies {
		r.TrustedProxies = append(r.TrustedProxies, network.Prefix)
	}
	if path := c.Signing.PublicKeyFile; path != "" {
		r.PublicKeys, err = token.OpenKeyFile(path, n.log)
	}
	return r, err
}

// secure configures TLS on the servers, if there is a certificate.
func (n *Node) secure() error {
	c := n.config.TLS
	if c.Certificate == "" {
		return nil
	}
	files, err := certificate.Open(c.Certificate, c.Key, n.log)
	if err != nil {
		return err
	}
	if n.public.TLSConfig = files.Config(); c.Admin {
		n.admin.TLSConfig = files.Config()
	}
	promauto.With(n.metrics).NewGaugeFunc(prometheus.GaugeOpts{
		Name: "origin_certificate_expiry_timestamp_seconds", Help: "When the TLS certificate in use expires.",
	}, func() float64 { return float64(files.Expires().Unix()) })
	return nil
}
