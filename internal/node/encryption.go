package node

import (
	"log/slog"

	"origin/internal/config"
	"origin/internal/keyring"
	"origin/internal/keyring/speke"
)

const keysToAll = "encryption is on without signing, so anyone gets the keys, and /raw is closed for media; set signing.keys"

func givesKeysToAll(c config.Config) bool {
	return c.Encryption.Scheme != config.SchemeNone && c.Encryption.SPEKE.URL == "" && len(c.Signing.Keys) == 0
}

func newKeyring(c config.Encryption, log *slog.Logger) *keyring.Ring {
	o := keyring.Options{Scheme: c.Cipher(), Secrets: append([]string{c.Secret}, c.PreviousSecrets...), Log: log}
	if c.SPEKE.URL != "" {
		systems := make([]speke.System, len(c.SPEKE.Systems))
		for i, name := range c.SPEKE.Systems {
			systems[i] = speke.System(name)
		}
		o.Server = speke.NewClient(c.SPEKE.URL, c.SPEKE.Header, systems)
	}
	return keyring.New(o)
}
