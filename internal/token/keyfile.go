package token

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	// rereadAfter is how old the keys in use may be before a JWT has the file read again.
	rereadAfter = time.Second
	minRSABits  = 2048 // RFC 7518, 3.3
)

// A KeyFile is a PEM file of public keys, which may change. It is safe for concurrent use.
type KeyFile struct {
	path string
	log  *slog.Logger

	current atomic.Pointer[publicKeys]
	read    atomic.Pointer[time.Time]
	failing atomic.Bool
}

// publicKeys are the keys of one version of a file.
type publicKeys struct {
	text     []byte
	rsa, ecc []jwt.VerificationKey
}

// OpenKeyFile reads the file, which must be good now.
func OpenKeyFile(path string, log *slog.Logger) (*KeyFile, error) {
	f := &KeyFile{path: path, log: log}
	keys, err := f.load()
	if err != nil {
		return nil, err
	}
	f.current.Store(keys)
	f.read.Store(new(time.Now()))
	return f, nil
}

// String counts the keys in use.
func (f *KeyFile) String() string {
	keys := f.current.Load()
	return fmt.Sprintf("%d for RS256 and %d for ES256", len(keys.rsa), len(keys.ecc))
}

// keys returns the same pointer until the file changes. It keeps the old keys while the
// file is bad, as it is for a moment when it is being written.
func (f *KeyFile) keys(now time.Time) *publicKeys {
	last := f.read.Load()
	if now.Sub(*last) < rereadAfter || !f.read.CompareAndSwap(last, new(now)) {
		return f.current.Load()
	}
	keys, err := f.load()
	switch wasFailing := f.failing.Swap(err != nil); {
	case err != nil && !wasFailing:
		f.log.Error("keeping the old public keys", "err", err)
	case err == nil && !bytes.Equal(keys.text, f.current.Load().text):
		f.current.Store(keys)
		f.log.Info("public keys changed", "keys", f.String())
	}
	return f.current.Load()
}

func (f *KeyFile) load() (keys *publicKeys, _ error) {
	text, err := os.ReadFile(f.path)
	if err == nil {
		keys, err = parsePublicKeys(text)
	}
	if err != nil {
		return nil, fmt.Errorf("load signing.public_key_file %s: %w", f.path, err)
	}
	return keys, nil
}

func parsePublicKeys(text []byte) (*publicKeys, error) {
	keys := &publicKeys{text: text}
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if err := keys.add(block); err != nil {
			return nil, fmt.Errorf("key %d: %w", len(keys.rsa)+len(keys.ecc)+1, err)
		}
	}
	switch n := len(keys.rsa) + len(keys.ecc); {
	case n == 0:
		return nil, errors.New("it holds no PEM block such as BEGIN PUBLIC KEY")
	case n < bytes.Count(text, []byte("-----BEGIN")):
		return nil, errors.New("one of its PEM blocks is damaged or cut short")
	}
	return keys, nil
}

func (k *publicKeys) add(block *pem.Block) error {
	key, err := publicKeyIn(block)
	if err != nil {
		return err
	}
	if key, ok := key.(*rsa.PublicKey); ok && key.N.BitLen() >= minRSABits {
		k.rsa = append(k.rsa, key)
		return nil
	}
	if key, ok := key.(*ecdsa.PublicKey); ok && key.Curve == elliptic.P256() {
		k.ecc = append(k.ecc, key)
		return nil
	}
	return fmt.Errorf("it is neither RSA of %d bits or more, for RS256, nor P-256, for ES256", minRSABits)
}

func publicKeyIn(block *pem.Block) (any, error) {
	switch {
	case block.Type == "RSA PUBLIC KEY":
		return x509.ParsePKCS1PublicKey(block.Bytes)
	case block.Type == "CERTIFICATE":
		c, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return nil, err
		}
		return c.PublicKey, nil
	case strings.Contains(block.Type, "PRIVATE"), block.Type == "EC PARAMETERS":
		return nil, errors.New("it is a private key; give its public half, from: openssl pkey -pubout")
	default:
		return x509.ParsePKIXPublicKey(block.Bytes)
	}
}
