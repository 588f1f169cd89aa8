//go:build linux

package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"
)

// cipherName is the one cipher that the peers are allowed. The origin has no such
// setting, and prefers this one wherever the processor has AES.
const cipherName = "TLS_AES_128_GCM_SHA256"

// clientTLS trusts the certificates made here, and no other cipher.
var clientTLS = &tls.Config{
	RootCAs: x509.NewCertPool(),
	VerifyConnection: func(s tls.ConnectionState) error {
		if got := tls.CipherSuiteName(s.CipherSuite); got != cipherName {
			return fmt.Errorf("the server chose %s, not %s", got, cipherName)
		}
		return nil
	},
}

// A certificate is the paths of two PEM files.
type certificate struct{ chain, key string }

// makeCertificate makes one for the loopback address. No request may be under way.
func makeCertificate(dir string) (*certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotBefore: time.Now(), NotAfter: time.Now().Add(24 * time.Hour)}
	template.Subject.CommonName = "bench"
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, err
	}
	chain := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
	clientTLS.RootCAs.AppendCertsFromPEM(chain)

	c := &certificate{chain: filepath.Join(dir, "chain.pem"), key: filepath.Join(dir, "key.pem")}
	return c, errors.Join(
		os.WriteFile(c.chain, chain, 0o600),
		os.WriteFile(c.key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
}
