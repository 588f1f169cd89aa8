package cdn

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"sync"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/load"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

var film = sync.OnceValue(func() []byte { return mediatest.Film(mediatest.Options{Duration: 42 * time.Second}) })

var signing = server.Links{Keys: token.Keys{"a key that is long enough for a test"}, TTL: time.Hour}

func TestTenViewersCostTheOriginOne(t *testing.T) {
	// The scenes mostly wait, so all run at once, however few the cores.
	var scenes sync.WaitGroup
	defer scenes.Wait()
	for name, e := range edges {
		for container, entry := range map[string]*server.Entry{"TS": server.TS, "CMAF": server.CMAF} {
			for _, keys := range []token.Keys{nil, signing.Keys} {
				scenes.Go(func() {
					t.Run(fmt.Sprintf("%s,%s,signed=%t", name, container, keys != nil), func(t *testing.T) {
						offload(t, e, entry, func(c *config.Config) { c.Signing.Keys = keys })
					})
				})
			}
		}
		for scheme, entry := range map[string]*server.Entry{config.SchemeAES128: server.TS, config.SchemeCBCS: server.CMAF} {
			scenes.Go(func() {
				t.Run(name+","+scheme, func(t *testing.T) {
					offload(t, e, entry, func(c *config.Config) {
						c.Signing.Keys, c.Encryption.Scheme, c.Encryption.Secret = signing.Keys, scheme, "a secret that is long enough for a test"
					})
				})
			})
		}
	}
}

func offload(t *testing.T, e edge, entry *server.Entry, configure func(*config.Config)) {
	t.Helper()
	o := origintest.Start(t, func(c *config.Config) {
		c.CDN.Enabled = true
		configure(c)
	})
	key, keys := keyInMidPeriod("film"), o.Config.Signing.Keys
	o.Put(key, film())
	// A wait for the index would bunch the viewers. HEAD has it made, and starts no viewing.
	origintest.Eventually(t, "the title is indexed", func() bool {
		return origintest.Do(t, http.MethodHead, o.Public+signing.Of(entry, key)).Status == http.StatusOK
	})
	base := e.start(t, o)

	var seen sync.Map // of the URLs of media
	report, err := load.Run(t.Context(), load.Options{
		URLs:    []string{base + server.Links{Keys: keys, TTL: time.Hour}.Of(entry, key)},
		Viewers: 10, Interval: time.Second, Duration: time.Minute, Buffer: time.Minute, Preload: 7,
		Verify: func(p load.Piece) error {
			seen.Store(p.URL.String(), *p.URL)
			return nil
		},
	})
	if err != nil || report.Preloaded != 10 || len(report.Errors) > 0 {
		t.Fatalf("got %+v, %v; want ten viewers to get the whole title", report, err)
	}
	sent := o.Metric("origin_served_bytes_total")
	share := 1 - sent/float64(report.Bytes)
	if t.Logf("the offload is %.1f%%", 100*share); share < 0.88 || sent < float64(len(film()))/2 {
		t.Errorf("the origin sent %.0f bytes of the %d that viewers got; want a tenth", sent, report.Bytes)
	}
	if got := o.Metric("origin_viewings_total"); got != 10 {
		t.Errorf("the origin counted %v viewings; want 10", got)
	}
	if keys == nil {
		return
	}
	origintest.Get(t, base+entry.Path(key)).Want(t, http.StatusForbidden)
	for _, u := range seen.Range {
		bare := u.(url.URL)
		for _, bare.RawQuery = range []string{"", "token=", "token=1.x"} {
			origintest.Get(t, bare.String()).Want(t, http.StatusForbidden)
		}
	}
	if o.Config.Encryption.Secret != "" {
		wantNoKeyAtEdge(t, o, base+signing.Of(entry, key))
	}
}

// wantNoKeyAtEdge fetches a title's content key through an edge, and then stops the origin to see
// what the edge has kept.
func wantNoKeyAtEdge(t *testing.T, o *origintest.Origin, master string) {
	t.Helper()
	const firstURL = `(?m)^([^#\n].*)$`
	playlist := follow(t, master, firstURL).String()
	key, segment := follow(t, playlist, `URI="(\w+\.key[^"]*)"`), follow(t, playlist, firstURL)
	if got := origintest.Get(t, key.String()).Want(t, http.StatusOK).Body; len(got) != 16 {
		t.Fatalf("the key is %q", got)
	}
	other := *key
	for _, other.RawQuery = range []string{"", segment.RawQuery} {
		origintest.Get(t, other.String()).Want(t, http.StatusForbidden)
	}

	o.Stop()
	origintest.Get(t, segment.String()).Want(t, http.StatusOK)
	for _, u := range []string{key.String(), playlist} {
		if got := origintest.Get(t, u); got.Status < http.StatusInternalServerError {
			t.Errorf("with the origin down, the edge gives %d and %v for %s", got.Status, got.Err, u)
		}
	}
}

// follow returns the first URL in a playlist that a pattern's group matches.
func follow(t *testing.T, playlist, pattern string) *url.URL {
	t.Helper()
	text := origintest.Get(t, playlist).Want(t, http.StatusOK).Body
	match := regexp.MustCompile(pattern).FindSubmatch(text)
	base, err := url.Parse(playlist)
	if match == nil || err != nil {
		t.Fatalf("%s has no %s: %s", playlist, pattern, text)
	}
	u, err := base.Parse(string(match[1]))
	if err != nil {
		t.Fatal(err)
	}
	return u
}

// keyInMidPeriod returns a title's key whose shared token does not change in the next minutes.
func keyInMidPeriod(name string) string {
	const viewing = 4 * time.Hour // and twice the title's length
	for n := 0; ; n++ {
		g := token.Grant{Key: fmt.Sprintf("%s-%d.ts", name, n), Expires: time.Now().Add(viewing)}
		if g.Shared().Expires.Sub(g.Expires) > 10*time.Minute {
			return g.Key
		}
	}
}
