package token

import (
	"errors"
	"os"
	"strings"
	"testing"
	"time"
)

// The vector was made with openssl, by the command in docs/access.md.
const (
	secret = "correct horse battery staple"
	key    = "films/Été 2026.mp4"
	vector = "1800000000.CuA6h4rOGt44EngiHDoH4NvWdw4TvXy-uNWMEFFO7hA"
)

var expiry = time.Unix(1_800_000_000, 0)

func TestTheDocumentedVector(t *testing.T) {
	if got := (Keys{secret, "older"}).Sign(Title, key, expiry); got != vector {
		t.Errorf("the token is %s", got)
	}
	if doc, err := os.ReadFile("../../docs/access.md"); err != nil || !strings.Contains(string(doc), vector) {
		t.Errorf("docs/access.md lacks the vector (error %v)", err)
	}
}

func TestCheck(t *testing.T) {
	rotated := Keys{"newer", secret}
	for name, c := range map[string]struct {
		keys       Keys
		token, key string
		late       time.Duration
		want       error
	}{
		"at its last second":    {rotated, vector, key, 0, nil},
		"a second later":        {rotated, vector, key, time.Second, ErrExpired},
		"none":                  {rotated, "", key, 0, ErrMissing},
		"for another key":       {rotated, vector, key + "x", 0, ErrInvalid},
		"with a retired secret": {Keys{"newer"}, vector, key, 0, ErrInvalid},
		"with a later expiry":   {rotated, "19" + vector[2:], key, 0, ErrInvalid},
		"of another scope":      {rotated, rotated.Sign(Viewing, key, expiry), key, 0, ErrInvalid},
		"with no signature":     {rotated, "1800000000.", key, 0, ErrInvalid},
	} {
		if _, err := NewVerifier(c.keys, nil).Verify(c.token, c.key, expiry.Add(c.late), Title); !errors.Is(err, c.want) {
			t.Errorf("a token %s gives %v; want %v", name, err, c.want)
		}
	}
}

func FuzzCheck(f *testing.F) {
	f.Add(vector, key)
	f.Fuzz(func(t *testing.T, token, object string) {
		if _, err := NewVerifier(Keys{secret}, nil).Verify(token, object, expiry, Title, Viewing); err == nil && (token != vector || object != key) {
			t.Errorf("%q opens %q", token, object)
		}
	})
}
