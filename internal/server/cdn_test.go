package server_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

var edgeFilm = mediatest.Film(mediatest.Options{Duration: 18 * time.Second})

// listedIn returns the URLs that a playlist has on lines of their own.
func listedIn(t *testing.T, playlist string) (urls []string) {
	t.Helper()
	base, _ := url.Parse(playlist)
	for line := range strings.SplitSeq(string(origintest.Get(t, playlist).Want(t, http.StatusOK).Body), "\n") {
		if u, err := base.Parse(line); err == nil && line != "" && line[0] != '#' {
			urls = append(urls, u.String())
		}
	}
	return urls
}

func TestBehindACDNEachSegmentIsSharedAndNamesTheNext(t *testing.T) {
	t.Parallel()
	for _, keys := range []token.Keys{nil, {"a key that is long enough for a test"}} {
		o := origintest.Start(t, func(c *config.Config) {
			c.CDN.Enabled, c.Signing.Keys, c.Access.Origins = true, keys, []string{"https://www.example.com"}
		})
		o.Put("film.ts", edgeFilm)
		for _, entry := range []*server.Entry{server.TS, server.CMAF} {
			master := o.Public + server.Links{Keys: keys, TTL: time.Hour}.Of(entry, "film.ts")
			h := origintest.Get(t, master, "Origin", "https://other.example").Want(t, http.StatusOK).Header
			if h.Get("Cache-Control") != "no-store" || h.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%s has the headers %v; want it neither cached nor shared", master, h)
			}
			segments := listedIn(t, listedIn(t, master)[0])
			if len(segments) != 3 {
				t.Fatalf("got the segments %q; want 3", segments)
			}
			for n, segment := range segments {
				var link, nor string
				if n+1 < len(segments) {
					next := path.Base(segments[n+1])
					link, nor = "<"+next+`>; rel="next"`, `nor="`+next+`"`
				}
				h := origintest.Get(t, segment).Want(t, http.StatusOK).Header
				if h.Get("Link") != link || h.Get("CMSD-Static") != nor {
					t.Errorf("%s has the headers %v; want the link %q", segment, h, link)
				}
				control := h.Get("Cache-Control")
				if !strings.HasPrefix(control, "public") || !strings.HasSuffix(control, "immutable") || h.Get("Vary") != "" ||
					h.Get("Access-Control-Allow-Origin") != "*" {
					t.Errorf("%s has the headers %v; want it cached for all", segment, h)
				}
			}
			h = origintest.Get(t, segments[0], "Range", "bytes=99999999-").Want(t, http.StatusRequestedRangeNotSatisfiable).Header
			if h.Get("Cache-Control") != "no-store" || h.Get("Link") != "" {
				t.Errorf("an error has the headers %v", h)
			}
		}
	}
}

func TestAnEdgeIsNotLimitedLikeOneClient(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) {
		c.CDN.Enabled, c.Limits.NewViewers, c.Access.TrustedProxies = true, 1, make([]config.Network, 1)
		if err := c.Access.TrustedProxies[0].UnmarshalText([]byte("127.0.0.1")); err != nil {
			t.Fatal(err)
		}
	})
	o.Put("film.ts", edgeFilm)
	for range 3 {
		origintest.Get(t, o.MasterURL("film.ts"), "X-Forwarded-For", "192.0.2.7").Want(t, http.StatusOK)
	}
}

func TestOnlyRequestsWithTheCDNsSecretAreServed(t *testing.T) {
	t.Parallel()
	const secret = "known-to-the-cdn"
	o := origintest.Start(t, func(c *config.Config) { c.CDN.Secret = secret })
	o.Put("film.ts", edgeFilm)
	version := o.Await("film.ts", "ready").Version
	for _, path := range []string{
		"/hls/film.ts/master.m3u8", "/dash/film.ts/manifest.mpd", "/hls/film.ts/" + version + "/0.m3u8", "/hls/film.ts/" + version + "/0.ts", "/raw/film.ts",
	} {
		for _, wrong := range []string{"", secret[1:], secret + "x"} {
			res := origintest.Get(t, o.Public+path, "X-Origin-Secret", wrong).Want(t, http.StatusForbidden)
			if res.Header.Get("Cache-Control") != "no-store" {
				t.Errorf("a refusal of %s may be cached", path)
			}
		}
		origintest.Get(t, o.Public+path, "X-Origin-Secret", secret).Want(t, http.StatusOK)
	}
	origintest.Get(t, o.Admin+"/healthz").Want(t, http.StatusOK)
}

func TestACacheInFrontIsNoticedUnlessItIsExpected(t *testing.T) {
	t.Parallel()
	via := func(o *origintest.Origin) { origintest.Get(t, o.MasterURL("film.ts"), "Via", "1.1 varnish") }
	for name, c := range map[string]struct {
		enabled bool
		request func(*origintest.Origin)
		want    string
	}{
		"a player":        {request: func(o *origintest.Origin) { o.Play("film.ts").All() }},
		"a header":        {request: via, want: "Via"},
		"a dropped range": {request: func(o *origintest.Origin) { origintest.Get(t, o.Play("film.ts").StreamURL) }, want: "Range"},
		"a CDN":           {enabled: true, request: via},
	} {
		o := origintest.Start(t, func(cfg *config.Config) { cfg.CDN.Enabled = c.enabled })
		o.Put("film.ts", edgeFilm)
		c.request(o)
		var info struct {
			CDN struct {
				Enabled bool
				Seen    string `json:"cache_seen"`
			}
		}
		if err := json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/server").Body, &info); err != nil {
			t.Fatal(err)
		}
		if got := info.CDN; got.Enabled != c.enabled || !strings.Contains(got.Seen, c.want) || c.want == "" && got.Seen != "" {
			t.Errorf("%s: got %+v; want the sign %q", name, got, c.want)
		}
	}
}

func TestRawPassesOnAnObjectsEncodingAndCaching(t *testing.T) {
	const control = "public, max-age=60, s-maxage=600"
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	if _, err := z.Write([]byte("WEBVTT\n")); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	archivetest.SetCredentials(t)
	bucket := archivetest.StartBucket(t)
	bucket.Put("words.vtt", packed.Bytes())
	bucket.Put("film.ts", edgeFilm)
	bucket.SetFault(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		if w.Header().Set("Cache-Control", control); strings.HasSuffix(r.URL.Path, ".vtt") {
			w = encodedWriter{w}
		}
		proper.ServeHTTP(w, r)
	})
	for want, keys := range map[string]token.Keys{control: nil, "private, max-age=60": {"a key that is long enough for a test"}} {
		o := origintest.Start(t, func(c *config.Config) {
			c.Archive.URL, c.Archive.Endpoint, c.Signing.Keys = bucket.URL(), bucket.Endpoint, keys
		})
		o.Await("film.ts", "ready") // from a listing, which has no headers
		for key, stored := range map[string][]byte{"words.vtt": packed.Bytes(), "film.ts": edgeFilm} {
			res := origintest.Get(t, o.Public+server.Links{Keys: keys, TTL: time.Hour}.Raw(key)).Want(t, http.StatusOK)
			encoding := map[string]string{"words.vtt": "gzip"}[key]
			if !bytes.Equal(res.Body, stored) || res.Header.Get("Cache-Control") != want || res.Header.Get("Content-Encoding") != encoding {
				t.Errorf("%s: got %d bytes and %v; want those stored, %q and %q", key, len(res.Body), res.Header, want, encoding)
			}
		}
	}
}

// encodedWriter adds Content-Encoding late, since http.ServeContent would leave out the length.
type encodedWriter struct{ http.ResponseWriter }

func (w encodedWriter) WriteHeader(status int) {
	w.Header().Set("Content-Encoding", "gzip,aws-chunked")
	w.ResponseWriter.WriteHeader(status)
}
