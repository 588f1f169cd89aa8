package node_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/node"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

const (
	paidKey   = "films/a.ts"
	paidCues  = "WEBVTT\n\n00:01.000 --> 00:02.000\nearly\n\n00:09.000 --> 00:10.000\nmiddle\n\n00:18.000 --> 00:19.000\nlate\n"
	packedHLS = "#EXTM3U\n#EXTINF:6,\nseg0.ts\n#EXT-X-ENDLIST\n"
)

// claims are those of a JWT that plays paidKey for an hour, with some changed. Nil removes one.
func claims(changes ...any) jwt.MapClaims {
	c := jwt.MapClaims{"key": paidKey, "scope": "play", "exp": time.Now().Add(time.Hour).Unix()}
	for pair := range slices.Chunk(changes, 2) {
		c[fmt.Sprint(pair[0])] = pair[1]
	}
	maps.DeleteFunc(c, func(_ string, value any) bool { return value == nil })
	return c
}

func signedBy(t *testing.T, method jwt.SigningMethod, key any, c jwt.MapClaims) string {
	t.Helper()
	text, err := jwt.NewWithClaims(method, c).SignedString(key)
	must(t, err)
	return text
}

func hs256(t *testing.T, changes ...any) string {
	t.Helper()
	return signedBy(t, jwt.SigningMethodHS256, []byte(keys[0]), claims(changes...))
}

func publicPEM(t *testing.T, key any) []byte {
	t.Helper()
	der, err := x509.MarshalPKIXPublicKey(key)
	must(t, err)
	return pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})
}

func newP256(t *testing.T) *ecdsa.PrivateKey {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	return key
}

// paidOrigin starts an origin with signing, a title, a packaged folder and their neighbours.
func paidOrigin(t *testing.T, settings ...func(*config.Config)) *origintest.Origin {
	t.Helper()
	source, small := bilingual(), noise(1, 500)
	o, _ := onBucket(t, map[string][]byte{
		paidKey: source, "films/a.en.vtt": []byte(paidCues), "films/sprite.jpg": small, "films/a.png": greyPNG(0),
		"films/hls/index.m3u8": []byte(packedHLS), "films/hls/seg0.ts": small, "films/hls/video.mp4": small,
		"films-private/a.ts": source, "trailers/a.ts": source, "trailers/a.jpg": small,
	}, append(settings, signing, onDemand)...)
	return o
}

// bare returns the path of a URL, and its token.
func bare(t *testing.T, address string) (string, string) {
	t.Helper()
	u, err := url.Parse(address)
	must(t, err)
	return u.EscapedPath(), u.Query().Get(token.Param)
}

// carry sends a token in each place that one can go.
func carry(t *testing.T, o *origintest.Origin, method, route, text string) map[string]origintest.Response {
	t.Helper()
	return carryWith(t, o, method, route, text, "")
}

// carryWith is carry with a body.
func carryWith(t *testing.T, o *origintest.Origin, method, route, text, body string) map[string]origintest.Response {
	t.Helper()
	return map[string]origintest.Response{
		"query":  origintest.Send(t, method, o.Public+route+"?token="+text, body),
		"path":   origintest.Send(t, method, o.Public+server.BelowToken(text, route), body),
		"header": origintest.Send(t, method, o.Public+route, body, "Authorization", "Bearer "+text),
	}
}

// childURLs returns every URL that a title's manifests lead to, given a prefix or a query for them.
func childURLs(t *testing.T, before, after string) (playlists, segments []string) {
	t.Helper()
	for _, e := range []*server.Entry{server.TS, server.CMAF} {
		master := fetchPlaylist(t, before+e.Path(paidKey)+after)
		playlists = slices.Concat(playlists, master.uris("#EXT-X-STREAM-INF"), master.uris("#EXT-X-MEDIA:"), master.uris("#EXT-X-I-FRAME"))
	}
	playlists = slices.DeleteFunc(playlists, func(u string) bool { return !strings.Contains(u, ".m3u8") })
	for _, u := range playlists {
		p := fetchPlaylist(t, u)
		segments = slices.Concat(segments, p.uris("#EXT-X-MAP"), p.uris("#EXTINF"), p.uris("#EXT-X-BYTERANGE"))
	}
	segments = append(segments, fetchMPD(t, before+server.DASH.Path(paidKey)+after).urls...)
	return playlists, slices.Compact(segments)
}

func TestEveryPublicRouteAgainstEveryKindOfToken(t *testing.T) {
	t.Parallel()
	rsaKey, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	ecKey, file := newP256(t), filepath.Join(t.TempDir(), "keys.pem")
	rsaPEM, ecPEM := publicPEM(t, &rsaKey.PublicKey), publicPEM(t, &ecKey.PublicKey)
	must(t, os.WriteFile(file, slices.Concat(rsaPEM, ecPEM), 0o600))
	settings := func(c *config.Config) { c.Signing.PublicKeyFile, c.Signing.Public = file, []string{"trailers/"} }
	o, encrypted := paidOrigin(t, settings, usingFFmpeg(t)), paidOrigin(t, settings, encrypt(config.SchemeCBCS))

	// Each route has a letter for its kind.
	routes := map[string]string{
		"/raw/" + paidKey: "m", "/raw/films/hls/video.mp4": "n",
		"/raw/films/hls/index.m3u8": "k", "/raw/films/hls/seg0.ts": "k", "/raw/films/sprite.jpg": "k",
		"/raw/films-private/a.ts": "x", "/hls/films-private/a.ts/master.m3u8": "x", "/raw/films": "x",
		"/raw/trailers/a.jpg": "", "/hls/trailers/a.ts/master.m3u8": "",
		server.Chapters.Path(paidKey): "p",
	}
	for _, e := range []*server.Entry{server.Master, server.TS, server.CMAF, server.DASH, server.Poster, server.Storyboard} {
		routes[e.Path(paidKey)] = "e"
	}
	images := fetchPlaylist(t, o.Public+server.CMAF.Path(paidKey)+"?token="+hs256(t)).follow("#EXT-X-IMAGE-STREAM-INF")[0]
	sheet, _ := bare(t, images.uris("#EXT-X-TILES")[0])
	routes[images.url.Path], routes[sheet] = "p", "s"
	routes["/image/films-private/a.ts/poster.jpg"], routes["/image/trailers/a.ts/storyboard.vtt"] = "x", ""
	playlists, segments := childURLs(t, o.Public, "?token="+hs256(t))
	forms := map[string]bool{}
	for i, u := range slices.Concat(playlists, segments) {
		route, _ := bare(t, u)
		if form := path.Base(route)[:1] + path.Ext(route); !forms[form] {
			forms[form], routes[route] = true, map[bool]string{true: "p", false: "s"}[i < len(playlists)]
		}
	}
	for _, form := range []string{"0.m3u8", "i.m3u8", "s.m3u8", "0.ts", "0.mp4", "0.m4s", "a.m4s", "i.m4s", "s.vtt"} {
		if !forms[form] {
			t.Fatalf("no URL is like %s: %v", form, forms)
		}
	}

	// Content keys and licences are for whoever has a media playlist.
	media := fetchPlaylist(t, encrypted.Public+server.Master.Path(paidKey)+"?token="+hs256(t)).variants()[0]
	keyRoute, _ := bare(t, media.keyURL())
	contentKey := get(t, media.keyURL()).Want(t, http.StatusOK).Body
	keyID, err := hex.DecodeString(strings.ReplaceAll(submatch(t, `(?:KEYID=0x|skd://)([\w-]+)`, media.text), "-", ""))
	must(t, err)
	encode := base64.RawURLEncoding.EncodeToString
	licence := `{"kids":["` + encode(keyID) + `"]}`
	keyRoutes := []struct{ method, route, body, gives string }{
		{http.MethodGet, keyRoute, "", string(contentKey)},
		{http.MethodPost, keyRoute, licence, encode(contentKey)},
		{http.MethodPost, server.Licence.Path(paidKey), licence, encode(contentKey)},
	}

	hour, past := time.Now().Add(time.Hour), time.Now().Add(-time.Minute)
	_, viewing := bare(t, playlists[0])
	_, link := bare(t, server.Links{Keys: keys, TTL: time.Hour}.Master(paidKey))
	folder := func(changes ...any) string {
		return hs256(t, append([]any{"key", nil, "prefix", "films/"}, changes...)...)
	}
	play, forged := strings.Split(hs256(t), "."), strings.Split(hs256(t, "scope", "download"), ".")
	for name, c := range map[string]struct{ token, opens string }{
		"junk":                    {"junk", ""},
		"a short one":             {keys.Sign(token.Title, paidKey, hour), "epsm"},
		"a short one, expired":    {keys.Sign(token.Title, paidKey, past), ""},
		"a short one for a guess": {token.Keys{"a guess"}.Sign(token.Title, paidKey, hour), ""},
		"a viewing's":             {viewing, "ps"},
		"a viewing's, expired":    {keys.Sign(token.Viewing, paidKey, past), ""},
		"a shared one":            {keys.Sign(token.Segments, paidKey, hour), "s"},
		"a shared one, expired":   {keys.Sign(token.Segments, paidKey, past), ""},
		"another title's shared":  {keys.Sign(token.Segments, "films/b.ts", hour), ""},
		"a link's":                {link, "eps"},
		"play":                    {hs256(t), "eps"},
		"play, by the old key":    {signedBy(t, jwt.SigningMethodHS256, []byte(keys[1]), claims()), "eps"},
		"download":                {hs256(t, "scope", "download"), "epsm"},
		"RS256":                   {signedBy(t, jwt.SigningMethodRS256, rsaKey, claims()), "eps"},
		"ES256":                   {signedBy(t, jwt.SigningMethodES256, ecKey, claims("scope", "download")), "epsm"},
		"a prefix, play":          {folder(), "epsk"},
		"a prefix, download":      {folder("scope", "download"), "epskmn"},
		"a prefix, preview":       {folder("scope", "download", "end", 1000), "eps"},
		"a prefix, expired":       {folder("exp", past.Unix()), ""},
		"a deeper prefix":         {folder("prefix", "films/other/"), ""},
		"a prefix with no slash":  {folder("prefix", "films"), ""},
		"a prefix that climbs":    {folder("prefix", "trailers/../"), ""},
		"the prefix /":            {folder("prefix", "/"), ""},
		"key and prefix":          {hs256(t, "prefix", "films/"), ""},
		"neither":                 {hs256(t, "key", nil), ""},
		"another key":             {hs256(t, "key", "films/a"), ""},
		"expired":                 {hs256(t, "exp", past.Unix()), ""},
		"exp in milliseconds":     {hs256(t, "exp", hour.UnixMilli()), ""},
		"no exp":                  {hs256(t, "exp", nil), ""},
		"not yet valid":           {hs256(t, "nbf", hour.Unix()), ""},
		"no scope":                {hs256(t, "scope", nil), ""},
		"an unknown scope":        {hs256(t, "scope", "title"), ""},
		"an end of zero":          {hs256(t, "end", 0), ""},
		"an end in text":          {hs256(t, "end", "4"), ""},
		"changed claims":          {play[0] + "." + forged[1] + "." + play[2], ""},
		"no signature":            {play[0] + "." + play[1] + ".", ""},
		"alg none":                {signedBy(t, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, claims()), ""},
		"HS512":                   {signedBy(t, jwt.SigningMethodHS512, []byte(keys[0]), claims()), ""},
		"an empty secret":         {signedBy(t, jwt.SigningMethodHS256, []byte{}, claims()), ""},
		"the RSA key as a secret": {signedBy(t, jwt.SigningMethodHS256, rsaPEM, claims()), ""},
		"the key file as one":     {signedBy(t, jwt.SigningMethodHS256, slices.Concat(rsaPEM, ecPEM), claims()), ""},
		"a stranger's ES256":      {signedBy(t, jwt.SigningMethodES256, newP256(t), claims()), ""},
	} {
		for _, r := range keyRoutes {
			for place, a := range carryWith(t, encrypted, r.method, r.route, c.token, r.body) {
				opens := strings.Contains(c.opens, "p")
				if strings.Contains(string(a.Body), r.gives) != opens || (a.Status == http.StatusForbidden) == opens || a.Header.Get("Cache-Control") != "no-store" {
					t.Errorf("%s %s with %s in the %s gives %d and %v", r.method, r.route, name, place, a.Status, a.Header)
				}
			}
		}
		for route, kind := range routes {
			want := http.StatusForbidden
			if strings.Contains(c.opens, kind) {
				if want = http.StatusOK; route == server.Chapters.Path(paidKey) {
					want = http.StatusNotFound // it has none
				}
			}
			for place, a := range carry(t, o, http.MethodHead, route, c.token) {
				caching := a.Header.Get("Cache-Control")
				mayShare := kind == "" || strings.HasPrefix(name, "a shared") && place != "header"
				varies := strings.Contains(a.Header.Get("Vary"), "Authorization")
				if a.Status != want || strings.Contains(caching, "public") && !mayShare || want == http.StatusOK && kind != "" && varies != (place == "header") {
					t.Errorf("%s with %s in the %s gives %d and %v; want %d", route, name, place, a.Status, a.Header, want)
				}
			}
		}
	}
	for route, kind := range routes {
		get(t, o.Public+route).Want(t, map[bool]int{true: http.StatusOK, false: http.StatusForbidden}[kind == ""])
	}
	for _, r := range keyRoutes {
		origintest.Send(t, r.method, encrypted.Public+r.route, r.body).Want(t, http.StatusForbidden)
	}

	for _, climb := range []string{"/../", "/%2e%2e/", "/.%2E/", "%2f..%2f", "/..%2f", "//../", "/./../", "/hls/../../", "/..%5c", "/%252e%252e/", "/../films/../"} {
		for _, route := range []string{"/raw/%s%sfilms-private/a.ts", "/hls/%s%sfilms-private/a.ts/master.m3u8", "/dash/%s%sfilms-private/a.ts/manifest.mpd"} {
			responses := carry(t, o, http.MethodGet, fmt.Sprintf(route, "films", climb), folder("scope", "download"))
			responses["public prefix"] = get(t, o.Public+fmt.Sprintf(route, "trailers", climb))
			for place, a := range responses {
				if a.Status != http.StatusForbidden && a.Status != http.StatusNotFound {
					t.Errorf("%s, by %q and the %s, gives %d", route, climb, place, a.Status)
				}
			}
		}
	}
}

func TestAViewingOutlastsATokenInThePath(t *testing.T) {
	t.Parallel()
	o := paidOrigin(t)
	fresh, stale := hs256(t), hs256(t, "exp", 1)
	playlists, segments := childURLs(t, o.Public+server.BelowToken(fresh, ""), "")
	for _, u := range slices.Concat(playlists, segments) {
		if !strings.Contains(u, fresh) {
			t.Fatalf("%s has left the path", u)
		}
		origintest.Do(t, http.MethodHead, strings.Replace(u, fresh, stale, 1), "Authorization", "Bearer "+stale).Want(t, http.StatusOK)
	}
}

func TestAPreviewCannotBeExceeded(t *testing.T) {
	t.Parallel()
	o := paidOrigin(t)
	preview := hs256(t, "start", 8.5, "end", 11)
	master := fetchPlaylist(t, o.Public+server.TS.Path(paidKey)+"?start=0&end=20&token="+preview)
	if got := master.variants()[0].seconds(); got < 2.5 || got > 6 {
		t.Errorf("the preview lasts %v s", got)
	}
	get(t, o.Public+server.TS.Path(paidKey)+"?start=16&token="+preview).Want(t, http.StatusForbidden)

	playlists, segments := childURLs(t, o.Public, "?token="+preview)
	_, viewing := bare(t, playlists[0])
	own := map[string]bool{}
	for _, u := range slices.Concat(playlists, segments) {
		route, _ := bare(t, u)
		own[route] = true
		if text := string(get(t, u).Want(t, http.StatusOK).Body); strings.HasSuffix(route, ".vtt") && (strings.Contains(text, "early") || strings.Contains(text, "late")) {
			t.Errorf("%s has %q", route, text)
		}
		origintest.Do(t, http.MethodHead, o.Public+route+"?token="+preview).Want(t, http.StatusOK)
	}

	// The whole title has byte ranges of whole streams, and other previews a URL for each part.
	for i, other := range []string{hs256(t), hs256(t, "end", 2), hs256(t, "start", 19)} {
		playlists, segments := childURLs(t, o.Public, "?token="+other)
		for _, u := range slices.Concat(playlists, segments) {
			route, _ := bare(t, u)
			if own[route] || i == 0 && strings.Contains(route, "_b") { // which may be a part of one of its own
				continue
			}
			for _, text := range []string{preview, viewing} {
				if a := get(t, o.Public+route+"?token="+text, "Range", "bytes=0-99"); a.Status != http.StatusForbidden {
					t.Errorf("%s gives %d", route, a.Status)
				}
			}
		}
	}
}

func TestAPreviewOpensOnlyTheSegmentsThatHoldItsEdges(t *testing.T) {
	t.Parallel()
	// Each segment is one GOP, and its audio ends a part of a frame after its video.
	o, _ := onBucket(t, map[string][]byte{paidKey: mediatest.Film(mediatest.Options{Duration: 30 * time.Second, GOP: 6 * time.Second, Bitrate: 100_000})}, signing)
	for _, c := range []struct {
		start, end float64
		opens      string
	}{{11.9, 12, "2"}, {12, 18, "3"}, {17.9, 18.2, "34"}, {24, 100, "5"}} {
		preview := hs256(t, "start", c.start, "end", c.end)
		listed := slices.Concat(fetchMPD(t, o.Public+server.DASH.Path(paidKey)+"?token="+preview).urls, fetchPlaylist(t, o.Public+server.CMAF.Path(paidKey)+"?token="+preview).mediaURLs())
		for _, u := range listed {
			get(t, u).Want(t, http.StatusOK)
		}
		route, viewing := bare(t, listed[0])
		for n := range 5 {
			want := http.StatusForbidden
			if strings.Contains(c.opens, fmt.Sprint(n+1)) {
				want = http.StatusOK
			}
			for _, track := range []string{"0", "a1"} {
				for _, name := range []string{fmt.Sprintf("%s_m1_s%d.m4s", track, n+1), fmt.Sprintf("%s_m1_b%d-%d.m4s", track, n, n+1)} {
					for _, text := range []string{preview, viewing} {
						if got := get(t, o.Public+path.Dir(route)+"/"+name+"?token="+text).Status; got != want {
							t.Errorf("a preview from %v to %v s gives %d for %s; want %d", c.start, c.end, got, name, want)
						}
					}
				}
			}
		}
	}
}

func TestAPrefixPlaysItsFolderAndNoObjectOfThatName(t *testing.T) {
	t.Parallel()
	rung := func(bitrate int) []byte { return mediatest.Film(mediatest.Options{Bitrate: bitrate}) }
	low, high := rung(100_000), rung(300_000)
	o, _ := onBucket(t, map[string][]byte{
		"films.ts": low, "open.ts": low, "old.avi": refusedAVI, "show/100k.ts": low, "show/300k.ts": high, "free/100k.ts": low, "free/300k.ts": high,
	}, signing, encrypt(config.SchemeCBCS), func(c *config.Config) { c.Signing.Public = []string{"open.ts/", "free/"} })
	putTrack(t, o, "old.avi", "h264", madeRung(1, 100))
	prefix := func(folder string) string { return "?token=" + hs256(t, "key", nil, "prefix", folder+"/") }

	for key, query := range map[string]string{"show": prefix("show"), "free": ""} {
		p := fetchPlaylist(t, o.Public+server.Master.Path(key)+query).variants()[0]
		for _, u := range []string{p.url.String(), p.keyURL(), p.uris("#EXTINF")[0]} {
			route, _ := bare(t, u)
			get(t, o.Public+route+query).Want(t, http.StatusOK)
		}
	}
	for key, query := range map[string]string{"films.ts": prefix("films.ts"), "open.ts": "", "old.avi": prefix("old.avi")} {
		p := fetchPlaylist(t, o.Public+server.Master.Path(key)+"?token="+hs256(t, "key", key)).variants()[0]
		for _, u := range []string{server.Master.Path(key), server.DASH.Path(key), server.Chapters.Path(key), server.Poster.Path(key), server.Storyboard.Path(key), p.url.String(), p.keyURL(), p.uris("#EXTINF")[0]} {
			route, _ := bare(t, u)
			get(t, o.Public+route+query).Want(t, http.StatusForbidden)
		}
		askLicence(t, o.Public+server.Licence.Path(key)+query, p).Want(t, http.StatusForbidden)
	}
}

func TestAPreviewHoldsForAudioThatIsCutShort(t *testing.T) {
	t.Parallel()
	o := paidOrigin(t)
	_, segments := childURLs(t, o.Public, "?token="+hs256(t))
	route, _ := bare(t, segments[0])
	cut := o.Public + path.Dir(route) + "/a1_m1_e1000_b0-1.m4s?token="
	get(t, cut+hs256(t)).Want(t, http.StatusOK)
	get(t, cut+hs256(t, "start", 15)).Want(t, http.StatusForbidden)
	get(t, strings.Replace(cut, "e1000_b0-1", "e2001_b0-1", 1)+hs256(t, "start", 2)).Want(t, http.StatusForbidden)
}

// A title's other objects, which the same viewing opens, may be longer than this one.
func TestAPreviewOfAllOfOneObjectStartsAPreview(t *testing.T) {
	t.Parallel()
	o := paidOrigin(t)
	playlists, _ := childURLs(t, o.Public, "?token="+hs256(t))
	route, _ := bare(t, playlists[0])
	for _, u := range fetchPlaylist(t, o.Public+route+"?token="+hs256(t, "end", 100)).uris("#EXTINF") {
		get(t, u).Want(t, http.StatusOK)
		_, viewing := bare(t, u)
		if g, err := token.NewVerifier(keys, nil).Verify(viewing, paidKey, time.Now(), token.Viewing); err != nil || g.Preview.End != 100*time.Second {
			t.Errorf("%s has the grant %+v: %v", u, g, err)
		}
	}
}

func TestTheAccessLogNamesTheCustomerAndNoTokenInAPath(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "access.log")
	o := paidOrigin(t, func(c *config.Config) { c.Log.Access = file })
	const customer = "Zoë \"&\n<b>"
	text := hs256(t, "sub", customer)
	fetchPlaylist(t, o.Public+server.TS.Path(paidKey)+"?token="+text).variants()[0].segments()
	get(t, o.Public+server.BelowToken(text, server.TS.Path(paidKey))).Want(t, http.StatusOK)
	for _, mistyped := range []string{"/t/" + text, "//t/" + text + "/raw/a", "/t/" + text + "/t/" + text + "/raw/a", "/t/" + text + "/cluster/v1/x"} {
		get(t, o.Public+mistyped).Want(t, http.StatusNotFound)
	}
	o.Stop()

	log, err := os.ReadFile(file)
	must(t, err)
	if !strings.Contains(string(log), "/0.ts") {
		t.Errorf("no segment is in %s", log)
	}
	for line := range strings.Lines(string(log)) {
		var got struct {
			Customer string
			Status   int
		}
		must(t, json.Unmarshal([]byte(line), &got))
		if strings.Contains(line, text[len(text)-20:]) || (got.Customer == customer) != (got.Status != http.StatusNotFound) {
			t.Errorf("the log has %s", line)
		}
	}
}

func TestRawCanBeTurnedOff(t *testing.T) {
	t.Parallel()
	o, _, want := withFilm(t, func(c *config.Config) { c.Access.Raw = false })
	for _, a := range carry(t, o, http.MethodGet, "/raw/film.ts", hs256(t, "key", "film.ts", "scope", "download")) {
		wantText(t, string(a.Want(t, http.StatusNotFound).Body), "access.raw")
	}
	sameBytes(t, o.Play("film.ts").All(), want)
}

func TestCheckWarnsOfAShortKeyAndTriesThePublicKeys(t *testing.T) {
	t.Parallel()
	c := config.Default()
	c.Archive.URL, c.State, c.Cache.Disks = t.TempDir(), t.TempDir(), nil
	c.Signing.Keys, c.Signing.PublicKeyFile = []string{strings.Repeat("k", 32), "hunter2"}, filepath.Join(c.State, "missing.pem")
	c.CDN.Secret = "x"
	got := slices.DeleteFunc(slices.Collect(node.Check(t.Context(), c)), func(f node.Finding) bool { return f.OK && !f.Warning })
	if len(got) != 3 || got[2].Subject != "cdn.secret" || got[0].OK || !got[1].OK || got[1].Subject != "signing.keys[1]" || strings.Contains(got[1].Detail, "hunter2") {
		t.Errorf("the findings are %+v", got)
	}
}
