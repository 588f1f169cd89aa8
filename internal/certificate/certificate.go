// Package certificate serves a TLS certificate from files that may be renewed.
package certificate

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"
)

// rereadAfter is how old the certificate in use may be before a handshake has
// the files read again.
const rereadAfter = time.Second

// Files is a certificate chain and its key, as PEM.
type Files struct {
	chain, key string
	log        *slog.Logger

	current atomic.Pointer[tls.Certificate]
	read    atomic.Pointer[time.Time]
	failing atomic.Bool
}

// Open reads the files, which must be good now.
func Open(chain, key string, log *slog.Logger) (*Files, error) {
	f := &Files{chain: chain, key: key, log: log}
	c, err := f.load()
	if err != nil {
		return nil, err
	}
	f.current.Store(c)
	f.read.Store(new(time.Now()))
	return f, nil
}

// Config returns a new configuration for a server.
func (f *Files) Config() *tls.Config {
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return f.Current(), nil },
	}
}

// Current returns the certificate to show now.
func (f *Files) Current() *tls.Certificate {
	f.reread()
	return f.current.Load()
}

// Expires returns when the certificate in use does.
func (f *Files) Expires() time.Time { return f.current.Load().Leaf.NotAfter }

// reread keeps the old certificate if the files are bad, as they are for a
// moment when one has been replaced and the other not yet.
func (f *Files) reread() {
	last := f.read.Load()
	if time.Since(*last) < rereadAfter || !f.read.CompareAndSwap(last, new(time.Now())) {
		return
	}
	c, err := f.load()
	if wasFailing := f.failing.Swap(err != nil); err != nil {
		if !wasFailing {
			f.log.Error("keeping the old certificate", "err", err)
		}
		return
	}
	if old := f.current.Swap(c); !slices.Equal(old.Certificate[0], c.Certificate[0]) {
		f.log.Info("certificate renewed", "expires", c.Leaf.NotAfter)
	}
}

func (f *Files) load() (*tls.Certificate, error) {
	c, err := tls.LoadX509KeyPair(f.chain, f.key)
	if err != nil {
		return nil, fmt.Errorf("load tls.certificate %s and tls.key %s: %w", f.chain, f.key, err)
	}
	return &c, nil
}
