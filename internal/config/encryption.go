package config

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"

	"origin/internal/media/crypt"
)

// minSecret is the length of an encryption secret, below which one viewer's key would let
// it be guessed.
const minSecret = 16

// Encryption says how media is encrypted, and where its keys come from.
type Encryption struct {
	Scheme          string   `yaml:"scheme"` // SchemeNone, SchemeAES128 or SchemeCBCS
	Secret          string   `yaml:"secret"`
	PreviousSecrets []string `yaml:"previous_secrets"` // whose URLs and keys are still served
	SPEKE           SPEKE    `yaml:"speke"`
}

// The values of Encryption.Scheme.
const (
	SchemeNone   = "none"
	SchemeAES128 = "aes-128"
	SchemeCBCS   = "cbcs"
)

// Cipher returns the scheme, which has been validated.
func (e Encryption) Cipher() crypt.Scheme {
	return map[string]crypt.Scheme{SchemeAES128: crypt.AES128, SchemeCBCS: crypt.CBCS}[e.Scheme]
}

// SPEKE turns DRM on if it names a key server.
type SPEKE struct {
	URL     string   `yaml:"url"`
	Systems []string `yaml:"systems"`
	Header  string   `yaml:"header"` // "Name: value", sent with each request
}

var headerLine = regexp.MustCompile(`^[\w-]+: *[!-~][ -~]*$`)

func (c *checker) encryption(cfg Config) {
	e := cfg.Encryption
	c.oneOf("encryption.scheme", e.Scheme, SchemeNone, SchemeAES128, SchemeCBCS)
	if e.Scheme == SchemeAES128 || e.Scheme == SchemeCBCS {
		c.encryptionSecret("encryption.secret", e.Secret)
		for i, secret := range e.PreviousSecrets {
			c.encryptionSecret(fmt.Sprintf("encryption.previous_secrets[%d]", i), secret)
		}
	}
	if e.Scheme == SchemeNone && e.Secret != "" {
		c.failf("encryption.secret", "is set, but encryption.scheme is none, so nothing would be encrypted; choose aes-128 or cbcs, or remove the secret")
	}
	if e.Scheme == SchemeCBCS && cfg.HLS.Container == "ts" {
		c.failf("hls.container", "cannot be ts while encryption.scheme is cbcs, which is for CMAF; use auto, or aes-128")
	}
	if e.SPEKE.URL != "" {
		c.speke(e)
	}
}

func (c *checker) encryptionSecret(key, secret string) {
	if len(secret) < minSecret {
		c.failf(key, "must have at least %d characters; make one with: openssl rand -hex 32", minSecret)
	}
}

func (c *checker) speke(e Encryption) {
	if e.Scheme != SchemeCBCS {
		c.failf("encryption.speke.url", "needs encryption.scheme to be cbcs")
	}
	if u, err := url.Parse(e.SPEKE.URL); err != nil || !isWeb(u) {
		c.failf("encryption.speke.url", "must be an http:// or https:// address, such as https://keys.example.com/speke/v2.0/copyProtection")
	}
	if e.SPEKE.Header != "" && !headerLine.MatchString(e.SPEKE.Header) {
		c.failf("encryption.speke.header", `must be one line such as "Authorization: Basic dXNlcjpwYXNz"`)
	}
	if len(e.SPEKE.Systems) == 0 {
		c.failf("encryption.speke.systems", "is empty; list some of: widevine, fairplay, playready")
	}
	for i, system := range e.SPEKE.Systems {
		key := fmt.Sprintf("encryption.speke.systems[%d]", i)
		if c.oneOf(key, system, "widevine", "fairplay", "playready"); slices.Contains(e.SPEKE.Systems[:i], system) {
			c.failf(key, "%q is listed twice", system)
		}
	}
}
