package token

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	maxJWT      = 8 << 10 // bytes
	maxCustomer = 256     // bytes; it is copied into every URL of a playlist
	maxSeconds  = 1e7     // of a preview's bounds
	maxYear     = 9999    // of exp, so that one in milliseconds does not last for ever
)

// claims are a Grant as a JWT has it.
type claims struct {
	jwt.RegisteredClaims
	Key    string   `json:"key,omitempty"`
	Prefix string   `json:"prefix,omitempty"`
	Scope  Scope    `json:"scope"`
	Start  float64  `json:"start,omitempty"`
	End    *float64 `json:"end,omitempty"`
}

func claimsOf(g Grant) *claims {
	c := &claims{Key: g.Key, Prefix: g.Prefix, Scope: g.Scope, Start: g.Preview.Start.Seconds()}
	c.Subject, c.ExpiresAt = g.Customer, jwt.NewNumericDate(g.Expires)
	if g.Preview.End != 0 {
		c.End = new(g.Preview.End.Seconds())
	}
	return c
}

// Validate returns why a JWT for the grant would be refused, if it would.
func (g Grant) Validate() error {
	_, err := claimsOf(g).grant()
	return err
}

func (c *claims) grant() (Grant, error) {
	switch {
	case c.ExpiresAt == nil:
		return Grant{}, errors.New("it has no exp")
	case c.ExpiresAt.Year() > maxYear:
		return Grant{}, errors.New("its exp must be in seconds, not milliseconds")
	case (c.Key == "") == (c.Prefix == ""):
		return Grant{}, errors.New("it must have either key or prefix")
	case c.Prefix != "" && !IsPrefix(c.Prefix):
		return Grant{}, errors.New("its prefix must be a folder with a slash after it, such as films/")
	case c.Scope != Play && c.Scope != Download && (c.Key == "" || c.Scope != Viewing && c.Scope != Segments):
		return Grant{}, errors.New("its scope must be play or download")
	case len(c.Subject) > maxCustomer:
		return Grant{}, fmt.Errorf("its sub has %d bytes, and the limit is %d", len(c.Subject), maxCustomer)
	case c.Start < 0 || c.Start > maxSeconds || c.End != nil && (*c.End < c.Start+0.001 || *c.End > maxSeconds):
		return Grant{}, fmt.Errorf("its start and end must be seconds from 0 to %d, with end after start", int(maxSeconds))
	}
	g := Grant{Scope: c.Scope, Key: c.Key, Prefix: c.Prefix, Customer: c.Subject, Expires: c.ExpiresAt.Time}
	if g.Preview.Start = duration(c.Start); c.End != nil {
		g.Preview.End = duration(*c.End)
	}
	return g, nil
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds*1000)) * time.Millisecond
}

func signJWT(secret string, g Grant) string {
	text, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, claimsOf(g)).SignedString([]byte(secret)) // the key is of the right type
	return text
}

// The times are left to the Verifier, which checks them at each use.
var parser = jwt.NewParser(jwt.WithValidMethods([]string{"HS256", "RS256", "ES256"}), jwt.WithoutClaimsValidation(), jwt.WithStrictDecoding())

// parseJWT checks a JWT's signature and the form of its claims. No key serves two
// algorithms, so a public key cannot be passed off as a secret.
func parseJWT(text string, secrets Keys, public *publicKeys) (g Grant, notBefore time.Time, _ error) {
	var c claims
	_, err := parser.ParseWithClaims(text, &c, func(t *jwt.Token) (any, error) {
		var set jwt.VerificationKeySet
		switch t.Method {
		case jwt.SigningMethodRS256:
			set.Keys = public.rsa
		case jwt.SigningMethodES256:
			set.Keys = public.ecc
		case jwt.SigningMethodHS256:
			for _, secret := range secrets {
				set.Keys = append(set.Keys, []byte(secret))
			}
		}
		return set, nil
	})
	if errors.Is(err, jwt.ErrTokenMalformed) {
		return g, notBefore, fmt.Errorf("%w: it is not a JWT, or a claim has the wrong type: exp, start and end are numbers, and the rest strings", ErrInvalid)
	} else if err != nil {
		return g, notBefore, fmt.Errorf("%w: none of the origin's keys signed it", ErrInvalid)
	}
	if g, err = c.grant(); err != nil {
		return g, notBefore, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if c.NotBefore != nil {
		notBefore = c.NotBefore.Time
	}
	return g, notBefore, nil
}
