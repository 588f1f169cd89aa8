package config

import (
	"encoding/base64"
	"net/url"
	"strings"
)

// The bytes of a key, as Standard Webhooks bounds them.
const minWebhookKey, maxWebhookKey = 24, 64

// Webhooks says where events about titles are posted.
type Webhooks struct {
	URL    string `yaml:"url"`    // empty means nowhere
	Secret string `yaml:"secret"` // "whsec_" and a key in base64
}

// Key returns the bytes that the secret encodes, or nil if it is malformed.
func (w Webhooks) Key() []byte {
	encoded, prefixed := strings.CutPrefix(w.Secret, "whsec_")
	key, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if !prefixed || err != nil {
		return nil
	}
	return key
}

func (c *checker) webhooks(w Webhooks) {
	if w.URL == "" {
		return
	}
	if u, err := url.Parse(w.URL); err != nil || !isWeb(u) {
		c.failf("webhooks.url", "must be an http:// or https:// address, such as https://app.example.com/hooks/origin")
	}
	if n := len(w.Key()); n < minWebhookKey || n > maxWebhookKey {
		c.failf("webhooks.secret", `must be whsec_ and then %d to %d bytes in base64; make one with: echo "whsec_$(openssl rand -base64 32)"`,
			minWebhookKey, maxWebhookKey)
	}
}
