package token

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

var (
	allScopes = []Scope{Play, Download, Title, Viewing, Segments}
	grants    = []Grant{
		{Scope: Play, Key: key, Expires: expiry},
		{Scope: Download, Prefix: "films/", Customer: "a\n\"b\"", Expires: expiry},
		{Scope: Viewing, Key: key, Expires: expiry},
		{Scope: Viewing, Key: key, Customer: "42", Preview: Preview{Start: 4 * time.Second}, Expires: expiry},
		{Scope: Segments, Key: key, Preview: Preview{1001 * time.Millisecond, 8009 * time.Millisecond}, Expires: expiry},
	}
)

func TestATokenHoldsItsGrantUntilItExpires(t *testing.T) {
	v := NewVerifier(Keys{"newer", secret}, nil)
	for _, want := range grants {
		text := Keys{secret}.Issue(want)
		if got, err := v.Verify(text, key, expiry.Add(-time.Millisecond), allScopes...); got != want || err != nil {
			t.Errorf("%+v gives %+v and %v", want, got, err)
		}
		if _, err := v.Verify(text, key, expiry, allScopes...); !errors.Is(err, ErrExpired) {
			t.Errorf("at its end %+v gives %v", want, err)
		}
	}
}

func TestViewingsShareATokenForAPeriod(t *testing.T) {
	boundaries := map[time.Time]bool{}
	for n := range 20 {
		shared := map[Grant]bool{}
		for late := time.Duration(0); late < SharingPeriod; late += time.Minute + time.Millisecond {
			viewing := Grant{Scope: Viewing, Key: fmt.Sprint(n), Customer: late.String(), Expires: expiry.Add(late)}
			g := viewing.Shared()
			if extra := g.Expires.Sub(viewing.Expires); extra <= 0 || extra > SharingPeriod {
				t.Fatalf("it outlasts its viewing by %v", extra)
			}
			shared[g], boundaries[g.Expires] = true, true
		}
		if len(shared) > 2 {
			t.Errorf("one period has %d tokens", len(shared))
		}
	}
	if len(boundaries) < 30 {
		t.Errorf("20 titles have only %d boundaries", len(boundaries))
	}
}

func newKey(t *testing.T, curve elliptic.Curve) (*ecdsa.PrivateKey, string) {
	t.Helper()
	private, err := ecdsa.GenerateKey(curve, rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	der, err := x509.MarshalPKIXPublicKey(&private.PublicKey)
	if err != nil {
		t.Fatal(err)
	}
	return private, string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}))
}

func TestTheKeyFileIsReadAgain(t *testing.T) {
	private, public := newKey(t, elliptic.P256())
	_, other := newKey(t, elliptic.P256())
	path := filepath.Join(t.TempDir(), "keys.pem")
	write := func(text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write(other)
	file, err := OpenKeyFile(path, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	now, v := time.Now(), NewVerifier(Keys{secret}, file)
	text, err := jwt.NewWithClaims(jwt.SigningMethodES256, claimsOf(Grant{Scope: Play, Key: key, Expires: now.Add(time.Hour)})).SignedString(private)
	if err != nil {
		t.Fatal(err)
	}
	for i, step := range []struct {
		file  string
		opens bool
	}{{other, false}, {other + public, true}, {other + public[:60], true}, {other, false}} {
		write(step.file)
		now = now.Add(rereadAfter)
		if _, err := v.Verify(text, key, now, Play); (err == nil) != step.opens {
			t.Errorf("step %d gives %v", i, err)
		}
	}
}

func TestABadKeyFileSaysWhy(t *testing.T) {
	_, wide := newKey(t, elliptic.P384())
	for text, want := range map[string]string{
		"{}": "no PEM block", wide: "key 1: it is neither", strings.ReplaceAll(wide, "PUBLIC", "PRIVATE"): "a private key",
	} {
		if _, err := parsePublicKeys([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzVerify(f *testing.F) {
	issued := map[string]bool{}
	for _, g := range grants {
		text := Keys{secret}.Issue(g)
		issued[text] = true
		f.Add(text, key)
	}
	v := NewVerifier(Keys{secret}, nil)
	f.Fuzz(func(t *testing.T, text, object string) {
		_, err := v.Verify(text, object, expiry.Add(-time.Hour), allScopes...)
		text = strings.NewReplacer("\r", "", "\n", "").Replace(text) // which base64 skips
		if err == nil && (!issued[text] || !strings.HasPrefix(object+"/", "films/") || strings.Contains(object+"/", "/../")) {
			t.Errorf("%q opens %q", text, object)
		}
	})
}
