package node_test

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/node"
)

// guardedEtcd starts an etcd that requires TLS, a client certificate and a password.
// One self-signed certificate is the authority's, the server's and the client's.
func guardedEtcd(t *testing.T) (*etcdtest.Etcd, config.Cluster) {
	t.Helper()
	files := config.TLS{Certificate: filepath.Join(t.TempDir(), "cert.pem"), Key: filepath.Join(t.TempDir(), "key.pem")}
	secure := &tls.Config{RootCAs: x509.NewCertPool()}
	writeCertificate(t, files, 1, secure.RootCAs)
	pair, err := tls.LoadX509KeyPair(files.Certificate, files.Key)
	must(t, err)
	secure.Certificates = append(secure.Certificates, pair)
	etcd := etcdtest.StartTLS(t, secure, "--cert-file", files.Certificate, "--key-file", files.Key,
		"--client-cert-auth", "--trusted-ca-file", files.Certificate, "--bcrypt-cost", "4")

	client, err := clientv3.New(clientv3.Config{Endpoints: []string{etcd.URL}, TLS: secure, Logger: zap.NewNop()})
	must(t, err)
	defer client.Close()
	ctx, failed := t.Context(), func(_ any, err error) error { return err }
	must(t, errors.Join(
		failed(client.UserAdd(ctx, "root", "root's")), failed(client.RoleAdd(ctx, "root")), failed(client.UserGrantRole(ctx, "root", "root")),
		failed(client.UserAdd(ctx, "origin", "origin's")), failed(client.RoleAdd(ctx, "node")), failed(client.UserGrantRole(ctx, "origin", "node")),
		failed(client.RoleGrantPermission(ctx, "node", "/origin/", clientv3.GetPrefixRangeEnd("/origin/"), clientv3.PermissionType(clientv3.PermReadWrite))),
		failed(client.UserAdd(ctx, "guest", "guest's")),
		failed(client.AuthEnable(ctx)),
	))

	c := config.Default().Cluster
	c.Etcd, c.Secret, c.Drain, c.Username, c.Password = []string{etcd.URL}, "the secret", 0, "origin", "origin's"
	c.TLS = config.ClusterTLS{CA: files.Certificate, Certificate: files.Certificate, Key: files.Key}
	return etcd, c
}

func TestEtcdAndPeersOverTLSWithCredentials(t *testing.T) {
	t.Parallel()
	etcd, settings := guardedEtcd(t)
	f := &fleet{t: t, bucket: archivetest.StartBucket(t), etcd: etcd}
	f.bucket.Put("film.ts", longFilm())
	f.add(func(c *config.Config) {
		c.Cluster, c.TLS = settings, config.TLS{Certificate: settings.TLS.Certificate, Key: settings.TLS.Key}
	})
	plain := f.add(func(c *config.Config) { c.Cluster = settings })
	eventually(t, "they have met", func() bool { return f.sum(`origin_cluster_nodes{state="up"}`) == 4 })
	wantStream(t, plain.Play("film.ts").All(), packaged(t, longFilm()))
	if plain.Metric("origin_cluster_relayed_bytes_total") == 0 {
		t.Error("nothing was read from the node with TLS")
	}

	for want, change := range map[string]func(*config.Cluster){
		"nodes registered: 2":   func(*config.Cluster) {},
		"authentication failed": func(c *config.Cluster) { c.Password = "wrong" },
		"permission denied":     func(c *config.Cluster) { c.Username, c.Password = "guest", "guest's" },
		"unknown authority":     func(c *config.Cluster) { c.TLS.CA = "" },
		"no PEM certificate":    func(c *config.Cluster) { c.TLS.CA = c.TLS.Key },
	} {
		c := plain.Config
		change(&c.Cluster)
		var found node.Finding
		for finding := range node.Check(t.Context(), c) {
			if strings.HasPrefix(finding.Subject, "etcd") {
				found = finding
			}
		}
		if !strings.Contains(found.Detail, want) || found.OK != strings.HasPrefix(want, "nodes") {
			t.Errorf("got %+v, want %q", found, want)
		}
	}
}
