package cluster

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	"origin/internal/certificate"
)

const (
	// etcdTimeout bounds one request to etcd.
	etcdTimeout = 3 * time.Second
	// pingAfter is the silence after which a member is pinged, so that requests stop going
	// to one that hangs. gRPC allows no less.
	pingAfter = 10 * time.Second
)

// Etcd says how to reach etcd. The last three name PEM files, and may be empty.
type Etcd struct {
	Endpoints            []string
	Username, Password   string
	CA, Certificate, Key string
}

type dialer struct {
	Etcd
	tls         *tls.Config // nil for plain connections
	authorities []byte      // as PEM
}

func (e Etcd) dialer(log *slog.Logger) (d dialer, err error) {
	d.Etcd = e
	secure := new(tls.Config)
	if e.CA != "" {
		if d.authorities, err = os.ReadFile(e.CA); err != nil {
			return d, fmt.Errorf("read cluster.tls.ca: %w", err)
		}
		if secure.RootCAs = x509.NewCertPool(); !secure.RootCAs.AppendCertsFromPEM(d.authorities) {
			return d, fmt.Errorf("cluster.tls.ca: %s holds no PEM certificate", e.CA)
		}
	}
	if e.Certificate != "" {
		files, err := certificate.Open(e.Certificate, e.Key, log)
		if err != nil {
			return d, fmt.Errorf("cluster.tls: %w", err)
		}
		secure.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return files.Current(), nil }
	}
	if strings.HasPrefix(e.Endpoints[0], "https://") {
		d.tls = secure
	}
	return d, nil
}

// with chunks work with a client that lasts until ctx ends.
//
// The client reports any failure to connect as a timeout. The cause, such as a
// certificate that is not trusted, is caught on its way up and put in its place.
func (d dialer) with(ctx context.Context, work func(*clientv3.Client) error) error {
	var cause atomic.Pointer[string]
	catch := func(ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, opts ...grpc.CallOption) error {
		err := invoke(ctx, method, req, reply, cc, opts...)
		if _, why, ok := strings.Cut(status.Convert(err).Message(), "latest balancer error: "); ok {
			cause.Store(&why)
		}
		return err
	}

	// ctx can cancel the dial but not the finished client, so that work can still
	// revoke its lease after ctx has ended.
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	made := context.AfterFunc(ctx, end)
	client, err := clientv3.New(clientv3.Config{
		Endpoints: d.Endpoints, Username: d.Username, Password: d.Password, TLS: d.tls,
		Context: life, DialTimeout: etcdTimeout, Logger: zap.NewNop(),
		DialKeepAliveTime: pingAfter, DialKeepAliveTimeout: etcdTimeout,
		DialOptions: []grpc.DialOption{grpc.WithNoProxy(), grpc.WithChainUnaryInterceptor(catch)},
	})
	if made(); err == nil {
		defer client.Close()
		err = work(client)
	}
	if why := cause.Load(); why != nil && errors.Is(err, context.DeadlineExceeded) {
		return errors.New(*why)
	}
	return err
}

// Check reads and writes etcd as a node would, and returns how many are registered.
func Check(ctx context.Context, e Etcd, name string) (nodes int, err error) {
	d, err := e.dialer(slog.New(slog.DiscardHandler))
	if err != nil {
		return 0, err
	}
	err = d.with(ctx, func(client *clientv3.Client) error {
		ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
		defer cancel()
		res, err := client.Txn(ctx).Then(
			clientv3.OpGet(prefixOf(name)+nodesFolder, clientv3.WithPrefix(), clientv3.WithCountOnly()),
			clientv3.OpDelete(prefixOf(name)+"check"), // there is no such key, but it takes the right to write
		).Commit()
		if err == nil {
			nodes = int(res.Responses[0].GetResponseRange().Count)
		}
		return err
	})
	return nodes, err
}
