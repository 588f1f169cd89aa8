package node

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	"origin/internal/config"
	"origin/internal/keyring"
	"origin/internal/keyring/speke"
)

const keysToAll = "encryption is on without signing, so anyone gets the keys, and /raw is closed for media; set signing.keys"

func givesKeysToAll(c config.Config) bool {
	return c.Encryption.Scheme != config.SchemeNone && c.Encryption.SPEKE.URL == "" && len(c.Signing.Keys) == 0
}

func newKeyring(c config.Encryption, log *slog.Logger) *keyring.Ring {
	o := keyring.Options{Scheme: c.Cipher(), Secrets: secretsOf(c), Log: log}
	if c.SPEKE.URL != "" {
		o.Server = newKeyServer(c.SPEKE)
	}
	return keyring.New(o)
}

func secretsOf(c config.Encryption) []string { return append([]string{c.Secret}, c.PreviousSecrets...) }

func newKeyServer(c config.SPEKE) *speke.Client {
	systems := make([]speke.System, len(c.Systems))
	for i, name := range c.Systems {
		systems[i] = speke.System(name)
	}
	return speke.NewClient(c.URL, c.Header, systems)
}

// checkKeyServer asks for a key that encrypts nothing. It is always the same one, as a server
// may store each key that it gives.
func checkKeyServer(ctx context.Context, c config.Encryption) (string, error) {
	const contentID = "origin-check"
	server := newKeyServer(c.SPEKE)
	defer server.Close()
	if _, err := server.Fetch(ctx, keyring.Request(c.Secret, contentID)); err != nil {
		return "", err
	}
	return fmt.Sprintf("it gave a key for the contentId %q, with signalling for %s", contentID, strings.Join(c.SPEKE.Systems, ", ")), nil
}
