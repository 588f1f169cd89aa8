package node_test

import (
	"bufio"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/token"
)

// A reloadCase shows that one setting applies.
type reloadCase struct {
	start, change func(*config.Config)
	// applied is false before the change, and true after it.
	applied func(*testing.T, *origintest.Origin) bool
}

func TestEveryReloadableSettingAppliesAtOnce(t *testing.T) {
	t.Parallel()
	type origin = *origintest.Origin
	gives := func(status int, path string, headers ...string) func(*testing.T, origin) bool {
		return func(t *testing.T, o origin) bool { return get(t, o.Public+path, headers...).Status == status }
	}
	reports := func(metric string, value float64) func(*testing.T, origin) bool {
		return func(_ *testing.T, o origin) bool { return o.Metric(metric) == value }
	}
	limited := func(t *testing.T, o origin) bool {
		get(t, o.MasterURL("none.ts"), "X-Forwarded-For", "192.0.2.1")
		return get(t, o.MasterURL("none.ts"), "X-Forwarded-For", "192.0.2.1").Status == http.StatusServiceUnavailable
	}
	oneViewer := func(c *config.Config) { c.Limits.NewViewers = 1 }
	expires := time.Now().Add(time.Hour)
	oldJWT := keys[1:].Issue(token.Grant{Scope: token.Download, Prefix: "a/", Customer: "c", Expires: expires})
	ecKey, keyFile := newP256(t), filepath.Join(t.TempDir(), "keys.pem")
	must(t, os.WriteFile(keyFile, publicPEM(t, &ecKey.PublicKey), 0o600))
	es256, err := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{"exp": expires.Unix(), "key": "x", "scope": "download"}).SignedString(ecKey)
	must(t, err)

	cases := map[string]reloadCase{
		"signing.keys":            {signing, func(c *config.Config) { c.Signing.Keys = keys[:1] }, gives(403, "/raw/a/x?token="+oldJWT)},
		"signing.public":          {signing, func(c *config.Config) { c.Signing.Public = []string{"a/"} }, gives(404, "/raw/a/x")},
		"signing.public_key_file": {signing, func(c *config.Config) { c.Signing.PublicKeyFile = keyFile }, gives(404, "/raw/x?token="+es256)},
		"cdn.secret": {
			func(c *config.Config) { c.CDN.Secret = "old" }, func(c *config.Config) { c.CDN.Secret = "new" },
			gives(404, "/raw/x", "X-Origin-Secret", "new"),
		},
		"access.raw": {signing, func(c *config.Config) { c.Access.Raw = false }, gives(404, "/raw/x")},
		"access.origins": {nil, func(c *config.Config) { c.Access.Origins = []string{"https://a.test"} }, func(t *testing.T, o origin) bool {
			return get(t, o.Public+"/raw/x", "Origin", "https://a.test").Header.Get("Access-Control-Allow-Origin") == "https://a.test"
		}},
		"access.trusted_proxies": {oneViewer, behindProxy, limited},
		"limits.new_viewers":     {behindProxy, oneViewer, limited},
		"limits.connections": {nil, func(c *config.Config) { c.Limits.Connections = 1 }, func(t *testing.T, o origin) bool {
			return probe(t, o) == http.StatusServiceUnavailable
		}},
		"limits.upload": {nil, func(c *config.Config) { c.Limits.Upload = config.MiB }, func(t *testing.T, o origin) bool {
			conn, err := net.Dial("tcp", strings.TrimPrefix(o.Admin, "http://"))
			must(t, err)
			defer conn.Close()
			fmt.Fprint(conn, "PUT /api/v1/titles/a.zip HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2000000\r\nExpect: 100-continue\r\n\r\n")
			status, _ := bufio.NewReader(conn).ReadString('\n')
			return strings.Contains(status, "413")
		}},
		"admin.token": {nil, func(c *config.Config) { c.Admin.Token = "new" }, func(t *testing.T, o origin) bool {
			return get(t, o.Admin+"/metrics").Status == http.StatusUnauthorized &&
				strings.Contains(string(o.Ask(http.MethodGet, "/api/v1/server").Body), `"guarded":true`)
		}},
		"archive.bandwidth": {
			nil, func(c *config.Config) { c.Archive.Bandwidth = 1e6 },
			reports(`origin_device_bandwidth_bytes_per_second{device="archive"}`, 1e6),
		},
		"cache.disks.bandwidth": {nil, func(c *config.Config) {
			c.Cache.Disks = slices.Clone(c.Cache.Disks)
			c.Cache.Disks[0].Bandwidth = 2e6
		}, reports(`origin_device_bandwidth_bytes_per_second{device="disk`, 2e6)},
		"sched.egress": {func(c *config.Config) { c.Window.Patience = 0 }, func(c *config.Config) { c.Sched.Egress = 10e3 }, func(t *testing.T, o origin) bool {
			o.Put("film.ts", film(1))
			get(t, o.MasterURL("film.ts"))
			return o.Metric(`origin_refusals_total{cause="egress"}`) == 1
		}},
	}

	// The secrets have the next test, the log level is tested on the binary, and webhooks in their package.
	tested := slices.AppendSeq([]string{"encryption.secret", "encryption.previous_secrets", "log.level", "webhooks.url", "webhooks.secret"}, maps.Keys(cases))
	if slices.Sort(tested); !slices.Equal(tested, config.Reloadable()) {
		t.Errorf("there are cases for %q, but %q are reloadable", tested, config.Reloadable())
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := origintest.Start(t, c.start)
			if c.applied(t, o) {
				t.Fatal("it shows before the reload")
			}
			if must(t, o.Reload(c.change)); !c.applied(t, o) {
				t.Error("it does not show after the reload")
			}
		})
	}
}

// probe returns the status of a request on a new connection, which it leaves open.
func probe(t *testing.T, o *origintest.Origin) int {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(o.Public, "http://"))
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	fmt.Fprint(conn, "GET /healthz HTTP/1.1\r\nHost: origin\r\n\r\n")
	res, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	return res.StatusCode
}

func TestAClusterRotatesItsSecretsNodeByNode(t *testing.T) {
	t.Parallel()
	const oldSecret, newSecret = "the first secret", "the second secret"
	f := newFleet(t, 2, encrypt(config.SchemeAES128), func(c *config.Config) { c.Signing.Keys = keys[1:] })
	f.bucket.Put("film.ts", film(1))
	want := packaged(t, film(1))
	// A viewing starts from the console's link, and goes on at the other node.
	start := func(at, then *origintest.Origin) playlist {
		link := submatch(t, `"hls":"([^"]+)"`, command(t, at, "GET titles/film.ts", http.StatusOK))
		return fetchPlaylist(t, then.Public+link).variants()[0]
	}
	a, b := f.nodes[0], f.nodes[1]
	for _, o := range f.nodes {
		get(t, o.MasterURL("film.ts")+"?token="+keys[1:].Sign(token.Title, "film.ts", time.Now().Add(time.Hour))).Want(t, http.StatusOK)
	}
	old := start(a, b)
	reload := func(signing []string, secrets ...string) {
		for _, o := range f.nodes {
			must(t, o.Reload(func(c *config.Config) {
				c.Signing.Keys, c.Encryption.Secret, c.Encryption.PreviousSecrets = signing, secrets[0], secrets[1:]
			}))
			sameBytes(t, start(a, b).decrypted(), want)
			sameBytes(t, start(b, a).decrypted(), want)
		}
	}
	reload([]string{keys[1], keys[0]}, oldSecret, newSecret)
	reload(keys, newSecret, oldSecret)
	sameBytes(t, old.decrypted(), want)
	reload(keys, newSecret)
	get(t, old.keyURL()).Want(t, http.StatusNotFound)
	reload(keys[:1], newSecret)
	get(t, old.keyURL()).Want(t, http.StatusForbidden)
}

func TestAPinnedTitleIsFetchedAgainUnderANewSecret(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t, encrypt(config.SchemeAES128))
	command(t, o, "PUT pins/film.ts", http.StatusAccepted)
	eventually(t, "it is cached", func() bool { return o.Metric("origin_cache_runs") == 5 })
	must(t, o.Reload(func(c *config.Config) { c.Encryption.Secret = "the second secret" }))
	eventually(t, "it is cached again", func() bool { return o.Metric("origin_cache_runs") == 10 })
	bucket.ResetCounts()
	sameBytes(t, fetchPlaylist(t, o.MasterURL("film.ts")).variants()[0].decrypted(), want)
	wantReads(t, bucket, 0)
}

func TestALowerBandwidthRefusesNewViewersAndSparesTheEarliest(t *testing.T) {
	t.Parallel()
	o := roomFor(t, 3, 4)
	three := o.Config.Archive.Bandwidth
	for i := range 3 {
		o.Play(key(i))
	}
	must(t, o.Reload(func(c *config.Config) { c.Archive.Bandwidth = three * 2 / 3 }))
	eventually(t, "one viewer is short", func() bool { return o.Metric("origin_viewers_short") == 1 })
	get(t, o.MasterURL(key(3))).Want(t, http.StatusServiceUnavailable)
	must(t, o.Reload(func(c *config.Config) { c.Archive.Bandwidth = 2 * three }))
	eventually(t, "no viewer is short", func() bool { return o.Metric("origin_viewers_short") == 0 })
	o.Play(key(3))
}

func TestOnlyANewAdminTokenEndsSessions(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Admin.Token = "old" })
	signIn, err := http.NewRequestWithContext(t.Context(), http.MethodPost, o.Admin, strings.NewReader("token=old"))
	must(t, err)
	signIn.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	res, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(signIn)
	must(t, err)
	must(t, res.Body.Close())
	cookie, _, _ := strings.Cut(res.Header.Get("Set-Cookie"), ";")

	must(t, o.Reload(signing))
	get(t, o.Admin+"/metrics", "Cookie", cookie).Want(t, http.StatusOK)
	must(t, o.Reload(func(c *config.Config) { c.Admin.Token = "new" }))
	get(t, o.Admin+"/metrics", "Cookie", cookie).Want(t, http.StatusUnauthorized)
	get(t, o.Admin+"/metrics", "Authorization", "Bearer old").Want(t, http.StatusUnauthorized)
}

func TestAReloadThatFailsLateChangesNothing(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	err := o.Reload(func(c *config.Config) {
		c.Admin.Token, c.Signing.Keys, c.Signing.PublicKeyFile = "new", keys, filepath.Join(c.State, "missing.pem")
	})
	if err == nil || o.Metric("origin_config_last_reload_successful") != 0 {
		t.Errorf("the reload gave %v", err)
	}
	get(t, o.Public+"/raw/x").Want(t, http.StatusNotFound)
}
