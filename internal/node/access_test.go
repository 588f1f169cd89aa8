package node_test

import (
	"bufio"
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"math/big"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/token"
)

var keys = token.Keys{"the new key", "the old key"}

func signing(c *config.Config) { c.Signing.Keys = keys }

func TestEveryPublicRouteNeedsItsToken(t *testing.T) {
	t.Parallel()
	o, _, want := withFilm(t, signing)
	hour := time.Now().Add(time.Hour)
	right := keys.Sign(token.Title, "film.ts", hour)
	p := o.PlayURL(o.MasterURL("film.ts") + "?token=" + right)
	sameBytes(t, p.All(), want)
	child, err := url.Parse(p.StreamURL)
	must(t, err)

	for _, route := range []string{o.MasterURL("film.ts"), p.PlaylistURL, p.StreamURL, o.Public + "/raw/film.ts"} {
		route, _, _ = strings.Cut(route, "?")
		below := strings.Contains(route, o.Titles()["film.ts"].Version)
		for name, c := range map[string]struct {
			token string
			opens bool
		}{
			"no":              {"", false},
			"a wrong":         {token.Keys{"a guess"}.Sign(token.Title, "film.ts", hour), false},
			"another title's": {keys.Sign(token.Title, "other.ts", hour), false},
			"an expired":      {keys.Sign(token.Title, "film.ts", time.Now().Add(-time.Minute)), false},
			"a viewing's":     {child.Query().Get("token"), below},
			"the right":       {right, true},
			"the old key's":   {keys[1:].Sign(token.Title, "film.ts", hour), true},
		} {
			for _, method := range []string{http.MethodGet, http.MethodHead} {
				a := do(t, method, route+"?CMCD=bl%3D1;%zz&token="+c.token)
				if a.Status != map[bool]int{true: http.StatusOK, false: http.StatusForbidden}[c.opens] ||
					a.Header.Get("Access-Control-Allow-Origin") != "*" || strings.Contains(a.Header.Get("Cache-Control"), "public") {
					t.Errorf("%s %s with %s token gives %d and %v", method, route, name, a.Status, a.Header)
				}
			}
		}
	}
	get(t, o.MasterURL("missing.ts")).Want(t, http.StatusForbidden)
}

func TestAViewingThatBeganInTimeCanFinish(t *testing.T) {
	t.Parallel()
	o, _, want := withFilm(t, signing)
	master := o.MasterURL("film.ts") + "?token=" + keys.Sign(token.Title, "film.ts", time.Now().Add(5*time.Second))
	p := o.PlayURL(master)
	eventually(t, "the token has expired", func() bool { return do(t, http.MethodHead, master).Status == http.StatusForbidden })
	get(t, p.PlaylistURL).Want(t, http.StatusOK)
	sameBytes(t, p.All(), want)
}

func TestOnlyListedOriginsPassCORS(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Access.Origins = []string{"https://www.example.com"} })
	for origin, allowed := range map[string]bool{"https://www.example.com": true, o.Admin: true, "https://example.org": false} {
		h := get(t, o.MasterURL("film.ts"), "Origin", origin).Header
		if (h.Get("Access-Control-Allow-Origin") == origin) != allowed || h.Get("Vary") != "Origin" {
			t.Errorf("%s gets %v", origin, h)
		}
	}
}

func behindProxy(c *config.Config) {
	c.Access.TrustedProxies = []config.Network{{Prefix: netip.MustParsePrefix("127.0.0.0/8")}}
}

func TestEachClientStartsOnlySoManyViewers(t *testing.T) {
	t.Parallel()
	limit := func(c *config.Config) { c.Limits.NewViewers = 2 }
	o, _, _ := withFilm(t, behindProxy, limit)
	for _, c := range []struct {
		forwarded string
		status    int
	}{
		{"192.0.2.1", 200},
		{"198.51.100.9, 192.0.2.1, 127.0.0.2", 200},
		{"198.51.100.10, 192.0.2.1", 503},
		{"192.0.2.2", 200},
		{"2001:db8::1", 200},
		{"[2001:db8::2]:443", 200},
		{"2001:db8::3", 503},
	} {
		get(t, o.MasterURL("film.ts"), "X-Forwarded-For", c.forwarded).Want(t, c.status)
	}
	direct, _, _ := withFilm(t, limit)
	for range 3 {
		get(t, direct.MasterURL("film.ts"), "X-Forwarded-For", "192.0.2.1").Want(t, http.StatusOK)
	}
}

func TestConnectionsAndHeadersPastTheirLimitsAreRefused(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Limits.Connections, c.Limits.Header = 1, 4*config.KiB })
	dial := func() net.Conn {
		conn, err := net.Dial("tcp", strings.TrimPrefix(o.Public, "http://"))
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
	first := dial()
	if res, err := http.ReadResponse(bufio.NewReader(dial()), nil); err != nil || res.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("the second connection got %v and %v", res, err)
	}
	must(t, first.Close())
	eventually(t, "the connection is gone", func() bool { return o.Metric("origin_http_connections") == 0 })
	get(t, o.Public+"/raw/x", "Cookie", strings.Repeat("x", 20_000)).Want(t, http.StatusRequestHeaderFieldsTooLarge)
}

func TestTheAccessLogHasEachRequestAndNoToken(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "access.log")
	o := origintest.Start(t, func(c *config.Config) {
		signing(c)
		behindProxy(c)
		c.Log.Access = path
	})
	const name = "a\n\"b\".txt"
	o.Put(name, noise(1, 5000))
	secret := keys.Sign(token.Title, name, time.Now().Add(time.Hour))
	get(t, o.Public+"/raw/"+url.PathEscape(name)+"?token="+secret, "Range", "bytes=0-99", "X-Forwarded-For", "192.0.2.1")
	o.Stop()

	text, err := os.ReadFile(path)
	must(t, err)
	type entry struct {
		Client, Path, Range string
		Status, Bytes       int
	}
	var got entry
	must(t, json.Unmarshal(text, &got))
	if got != (entry{"192.0.2.1", "/raw/" + name, "bytes=0-99", 206, 100}) || strings.Contains(string(text), secret[11:]) {
		t.Errorf("the log is %s", text)
	}
}

// writeCertificate writes a certificate for loopback, and adds it to a pool.
func writeCertificate(t *testing.T, c config.TLS, serial int64, trusted *x509.CertPool) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(serial), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	der, err := x509.CreateCertificate(nil, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	chain := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	must(t, os.WriteFile(c.Certificate, chain, 0o600))
	must(t, os.WriteFile(c.Key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	trusted.AppendCertsFromPEM(chain)
}

func TestHTTP2AndARenewedCertificate(t *testing.T) {
	t.Parallel()
	folder, trusted := t.TempDir(), x509.NewCertPool()
	files := config.TLS{Certificate: filepath.Join(folder, "chain.pem"), Key: filepath.Join(folder, "key.pem")}
	writeCertificate(t, files, 1, trusted)
	o := origintest.Start(t, func(c *config.Config) { c.TLS, c.Timeouts.Send = files, 3*time.Second })
	object := noise(1, 300_000)
	o.Put("object.zip", object)
	transport := &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: trusted}, ForceAttemptHTTP2: true,
		HTTP2: &http.HTTP2Config{MaxReceiveBufferPerStream: 64 << 10},
	}
	defer transport.CloseIdleConnections()
	request := func() *http.Response {
		res, err := (&http.Client{Transport: transport}).Get(o.Public + "/raw/object.zip")
		must(t, err)
		return res
	}
	serial := func() int64 {
		transport.CloseIdleConnections()
		res := request()
		body, err := io.ReadAll(res.Body)
		if must(t, err); res.ProtoMajor != 2 {
			t.Errorf("the protocol is %s", res.Proto)
		}
		sameBytes(t, body, object)
		return res.TLS.PeerCertificates[0].SerialNumber.Int64()
	}

	serial()
	unread := request()
	eventually(t, "an answer that is not read has been cut", func() bool { return o.Metric("origin_http_aborted_total") == 1 })
	must(t, unread.Body.Close())

	must(t, os.WriteFile(files.Key, []byte("half renewed"), 0o600))
	if got := serial(); got != 1 {
		t.Errorf("with a bad key file the certificate is number %d", got)
	}
	writeCertificate(t, files, 2, trusted)
	eventually(t, "the new certificate is in use", func() bool { return serial() == 2 })
}
