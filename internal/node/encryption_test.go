package node_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/keyring/speke/speketest"
	"origin/internal/node"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

var schemes = []string{config.SchemeAES128, config.SchemeCBCS}

func encrypt(scheme string) func(*config.Config) {
	return func(c *config.Config) { c.Encryption.Scheme, c.Encryption.Secret = scheme, "the first secret" }
}

func withDRM(s *speketest.Server) func(*config.Config) {
	return func(c *config.Config) {
		encrypt(config.SchemeCBCS)(c)
		c.Encryption.SPEKE.URL, c.Encryption.SPEKE.Header = s.URL, speketest.Header
	}
}

func submatch(t *testing.T, pattern, text string) string {
	t.Helper()
	m := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if m == nil {
		t.Fatalf("%s is missing from:\n%s", pattern, text)
	}
	return m[1]
}

// keyURL returns that of a media playlist's identity key.
func (p playlist) keyURL() string {
	p.t.Helper()
	u, err := p.url.Parse(submatch(p.t, `URI="(\w+\.key[^"]*)"`, p.text))
	must(p.t, err)
	return u.String()
}

// decrypted returns the content of a media playlist of AES-128.
func (p playlist) decrypted() (all []byte) {
	p.t.Helper()
	block, err := aes.NewCipher(get(p.t, p.keyURL()).Want(p.t, http.StatusOK).Body)
	must(p.t, err)
	iv, _ := hex.DecodeString(submatch(p.t, `IV=0x(\w+)`, p.text))
	for _, segment := range p.segments() {
		cipher.NewCBCDecrypter(block, iv).CryptBlocks(segment, segment)
		all = append(all, segment[:len(segment)-int(segment[len(segment)-1])]...)
	}
	return all
}

// askLicence asks for the key of a media playlist of cbcs.
func askLicence(t *testing.T, address string, p playlist) origintest.Response {
	t.Helper()
	id, _ := hex.DecodeString(strings.ReplaceAll(submatch(t, `(?:KEYID=0x|skd://)([\w-]+)`, p.text), "-", ""))
	return post(t, address, fmt.Sprintf(`{"kids":[%q],"type":"temporary"}`, base64.RawURLEncoding.EncodeToString(id)))
}

func post(t *testing.T, address, body string) origintest.Response {
	t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Post(address, "application/json", strings.NewReader(body))
	must(t, err)
	defer response.Body.Close()
	b, err := io.ReadAll(response.Body)
	return origintest.Response{Status: response.StatusCode, Header: response.Header, Body: b, Err: err}
}

// everyMediaURL returns all video and audio that a title's entries lead to, in any container.
func everyMediaURL(t *testing.T, o *origintest.Origin, key string) (urls []string) {
	for _, e := range []*server.Entry{server.Master, server.TS, server.CMAF} {
		if get(t, o.Public+e.Path(key)).Status != http.StatusOK {
			continue
		}
		p := fetchPlaylist(t, o.Public+e.Path(key))
		urls = append(urls, p.mediaURLs()...)
		for _, frames := range p.follow("#EXT-X-I-FRAME-STREAM-INF") {
			urls = append(urls, frames.uris("#EXTINF")...)
		}
		for _, child := range slices.Concat(p.variants(), p.follow("#EXT-X-MEDIA:TYPE=AUDIO")) {
			urls = slices.Concat(urls, child.uris("#EXT-X-BYTERANGE"), []string{child.url.String()})
		}
	}
	if get(t, o.Public+server.DASH.Path(key)).Status == http.StatusOK {
		urls = append(urls, fetchMPD(t, o.Public+server.DASH.Path(key)).urls...)
	}
	slices.Sort(urls)
	return slices.DeleteFunc(slices.Compact(urls), func(u string) bool { return strings.HasSuffix(u, ".vtt") })
}

// Noise does not repeat, so any 192 bytes of a source tell of it. That is more than cbcs
// leaves clear in a row.
func TestWithEncryptionNoRouteGivesMediaInTheClear(t *testing.T) {
	t.Parallel()
	objects := map[string][]byte{
		"film/90p.mp4": encoded(t, "a.mp4", "-f lavfi -i color=size=96x96:duration=2:rate=5,noise=alls=100:allf=t -f lavfi -i anoisesrc=duration=2 -c:v libx264 -x264-params keyint=5 -bsf:v filter_units=remove_types=6"),
		"film/fr.mp3":  encoded(t, "a.mp3", "-f lavfi -i anoisesrc=duration=2"),
		"film/en.vtt":  []byte("WEBVTT\n\n00:00.000 --> 00:01.000\nHello\n"),
		"poster.jpg":   noise(1, 100),
	}
	objects["no extension"] = objects["film/90p.mp4"]
	leaks := func(body []byte) bool {
		const telling, inTS = 192, 168 // a packet holds less
		size := telling
		if len(body)%188 == 0 {
			size = inTS
		}
		if _, samples, ok := bytes.Cut(body, []byte("mdat")); ok {
			body = samples
		} else if bytes.Contains(body, []byte("moov")) {
			return false
		}
		for at := 0; at+size <= len(body); at += 16 {
			if bytes.Contains(objects["film/90p.mp4"], body[at:at+size]) || bytes.Contains(objects["film/fr.mp3"], body[at:at+size]) {
				return true
			}
		}
		return false
	}

	for _, scheme := range schemes {
		t.Run(scheme, func(t *testing.T) {
			o, _ := onBucket(t, objects, func(c *config.Config) { c.Sched.ViewerIDs = false })
			o.Config.Listen = strings.TrimPrefix(o.Public, "http://")
			old := slices.Concat(everyMediaURL(t, o, "film"), everyMediaURL(t, o, "film/90p.mp4"))
			for _, kind := range []string{`/0\.ts`, `/0_m.*m4s`, `/a1_m.*m4s`, `/i0_m.*m4s`, `/p0_m.*mp3`} {
				u := submatch(t, `(?m)^(.*`+kind+`)$`, strings.Join(old, "\n"))
				if !leaks(get(t, u).Want(t, http.StatusOK).Body) { // which also caches it
					t.Fatalf("the test cannot tell that %s is in the clear", u)
				}
			}

			encrypt(scheme)(&o.Config)
			o = o.Restart()
			offered := slices.Concat(everyMediaURL(t, o, "film"), everyMediaURL(t, o, "film/90p.mp4"))
			for _, u := range offered {
				if leaks(get(t, u).Want(t, http.StatusOK).Body) {
					t.Errorf("%s is in the clear", u)
				}
			}
			for _, u := range old {
				get(t, u).Want(t, http.StatusNotFound)
				// The same name with the key's fingerprint is encrypted, or is not there.
				folder := u[:strings.LastIndexByte(u, '/')+1]
				option := submatch(t, regexp.QuoteMeta(folder)+`\w?\d+(_k[0-9a-f]+)`, strings.Join(offered, "\n"))
				keyed := folder + regexp.MustCompile(`^\w?\d+`).ReplaceAllString(u[len(folder):], "${0}"+option)
				if r := get(t, keyed); r.Status >= http.StatusInternalServerError || leaks(r.Body) {
					t.Errorf("%s gives %d, or is in the clear", keyed, r.Status)
				}
			}
			for key, status := range map[string]int{"film/90p.mp4": 403, "film/fr.mp3": 403, "no extension": 403, "film/en.vtt": 200, "poster.jpg": 200} {
				get(t, o.Public+server.RawPath(key)).Want(t, status)
			}
			wantText(t, string(cmafOf(t, o, "film").subtitles()[0].content()), "Hello")
		})
	}
}

func TestEachSchemeRefusesWhatItCannotEncryptAndPromisesNoneOfIt(t *testing.T) {
	t.Parallel()
	objects := map[string][]byte{"film.ts": film(1), "vp9.webm": encoded(t, "a.webm", "-f lavfi -i testsrc=size=32x32:duration=1 -pix_fmt yuv420p")}
	entries := map[string]*server.Entry{"ts": server.TS, "cmaf": server.CMAF, "dash": server.DASH}
	for _, c := range []struct{ scheme, key, container, links, reason string }{
		{"aes-128", "film.ts", "ts", "cmaf hls ts", "which DASH does not have"},
		{"cbcs", "film.ts", "cmaf", "cmaf dash hls", "which MPEG-TS does not have"},
		{"cbcs", "vp9.webm", "cmaf", "hls", "cbcs"},
	} {
		o, _ := onBucket(t, objects, encrypt(c.scheme))
		o.Await(c.key, "ready")
		var title struct {
			Container string
			Links     map[string]string
		}
		must(t, json.Unmarshal([]byte(command(t, o, "GET titles/"+c.key, http.StatusOK)), &title))
		if links := strings.Join(slices.Sorted(maps.Keys(title.Links)), " "); title.Container != c.container || links != c.links {
			t.Errorf("%s as %s: got %+v", c.key, c.scheme, title)
		}
		for name, e := range entries {
			if r := get(t, o.Public+e.Path(c.key)); title.Links[name] != "" {
				r.Want(t, http.StatusOK)
			} else {
				wantText(t, string(r.Want(t, http.StatusUnprocessableEntity).Body), c.reason)
			}
		}
	}
}

func TestKeysGoOnlyToAViewing(t *testing.T) {
	t.Parallel()
	keys := token.Keys{"a signing key"}
	o, _ := onBucket(t, map[string][]byte{"film.ts": film(1), "other.ts": film(2)}, encrypt(config.SchemeCBCS), func(c *config.Config) { c.Signing.Keys = keys })
	links, later := server.Links{Keys: keys, TTL: time.Hour}, time.Now().Add(time.Hour)
	p := fetchPlaylist(t, o.Public+links.Master("film.ts")).variants()[0]
	keyURL, viewing, _ := strings.Cut(p.keyURL(), "?token=")
	issue := func(scope token.Scope, key string, end time.Time) string {
		return keys.Issue(token.Grant{Scope: scope, Key: key, Expires: end})
	}
	for name, c := range map[string]struct {
		token    string
		key, raw int
	}{
		"the viewing's":   {viewing, 200, 403},
		"for playing":     {issue(token.Play, "film.ts", later), 200, 403},
		"a short one":     {issue(token.Title, "film.ts", later), 200, 403},
		"for download":    {issue(token.Download, "film.ts", later), 200, 200},
		"for segments":    {issue(token.Segments, "film.ts", later), 403, 403},
		"another title's": {issue(token.Viewing, "other.ts", later), 403, 403},
		"expired":         {issue(token.Viewing, "film.ts", time.Now().Add(-time.Hour)), 403, 403},
		"none":            {"", 403, 403},
	} {
		t.Run(name, func(t *testing.T) {
			query := "?token=" + c.token
			for _, r := range []origintest.Response{get(t, keyURL+query), askLicence(t, keyURL+query, p), askLicence(t, o.Public+server.Licence.Path("film.ts")+query, p)} {
				if h := r.Want(t, c.key).Header; h.Get("Cache-Control") != "no-store" || h.Get("Access-Control-Allow-Origin") != "*" {
					t.Errorf("the header is %v", h)
				}
			}
			get(t, o.Public+server.RawPath("film.ts")+query).Want(t, c.raw)
		})
	}

	mpd := string(get(t, o.Public+links.Of(server.DASH, "film.ts")).Want(t, http.StatusOK).Body)
	licence := html.UnescapeString(submatch(t, `<dashif:Laurl>(.*)<`, mpd))
	wantText(t, string(askLicence(t, licence, p).Want(t, http.StatusOK).Body), base64.RawURLEncoding.EncodeToString(get(t, p.keyURL()).Body))
	post(t, licence, "kids").Want(t, http.StatusBadRequest)
	get(t, licence).Want(t, http.StatusMethodNotAllowed)
	post(t, o.Public+links.Master("film.ts"), "").Want(t, http.StatusMethodNotAllowed)

	// A viewing of one title gets no key of another.
	askLicence(t, o.Public+links.Of(server.Licence, "other.ts"), p).Want(t, http.StatusNotFound)
	other, _ := url.Parse(fetchPlaylist(t, o.Public+links.Master("other.ts")).variants()[0].keyURL())
	other, _ = other.Parse(keyURL[strings.LastIndexByte(keyURL, '/')+1:] + "?" + other.RawQuery)
	get(t, other.String()).Want(t, http.StatusNotFound)
}

func TestCheckWarnsOfEncryptionWithoutSigning(t *testing.T) {
	t.Parallel()
	c := config.Default()
	c.Archive.URL, c.State, c.Cache.Disks = t.TempDir(), t.TempDir(), nil
	encrypt(config.SchemeAES128)(&c)
	warns := func(f node.Finding) bool { return f.Warning && strings.Contains(f.Detail, "anyone gets the keys") }
	for _, c.Signing.Keys = range [][]string{nil, {"a signing key"}} {
		if got := slices.ContainsFunc(slices.Collect(node.Check(t.Context(), c)), warns); got != (c.Signing.Keys == nil) {
			t.Errorf("with the signing keys %q, a warning is %v", c.Signing.Keys, got)
		}
	}
}

func TestAViewingGoesOnWhileItsSecretIsListed(t *testing.T) {
	t.Parallel()
	o, _, want := withFilm(t, encrypt(config.SchemeAES128))
	o.Config.Listen = strings.TrimPrefix(o.Public, "http://")
	before := fetchPlaylist(t, o.MasterURL("film.ts")).variants()[0]
	sameBytes(t, before.decrypted(), want)

	e := &o.Config.Encryption
	e.Secret, e.PreviousSecrets = "the second secret", []string{e.Secret}
	o = o.Restart()
	after := fetchPlaylist(t, o.MasterURL("film.ts")).variants()[0]
	sameBytes(t, after.decrypted(), want)
	sameBytes(t, fetchPlaylist(t, before.url.String()).decrypted(), want)
	if bytes.Equal(before.content(), after.content()) {
		t.Error("the new secret gives the same bytes")
	}

	o.Config.Encryption.PreviousSecrets = nil
	o.Restart()
	for _, u := range []string{before.url.String(), before.keyURL(), before.uris("#EXTINF")[0]} {
		get(t, u).Want(t, http.StatusNotFound)
	}
}

func TestAClipOfAES128IsOfWholeSegments(t *testing.T) {
	t.Parallel()
	keys := token.Keys{"a signing key"}
	o, _, _ := withFilm(t, encrypt(config.SchemeAES128), func(c *config.Config) { c.Signing.Keys = keys })
	preview := token.Grant{Scope: token.Play, Key: "film.ts", Expires: time.Now().Add(time.Hour), Preview: token.Preview{Start: 8 * time.Second, End: 14 * time.Second}}
	for _, e := range []*server.Entry{server.TS, server.CMAF} {
		for _, path := range []string{server.Links{Keys: keys, TTL: time.Hour}.Of(e, "film.ts") + "&start=8&end=14", e.Path("film.ts") + "?token=" + keys.Issue(preview)} {
			p := fetchPlaylist(t, o.Public+path)
			for _, child := range slices.Concat(p.variants(), p.follow("#EXT-X-MEDIA:TYPE=AUDIO")) {
				if child.decrypted(); child.seconds() < 11.9 || child.seconds() > 12.1 {
					t.Errorf("%s is cut as %s", child.url, child.timing())
				}
			}
		}
	}
}

func TestAPinnedLadderIsCachedUnderItsOwnKey(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, dubbedLadder(), encrypt(config.SchemeAES128))
	o.Await("film", "ready")
	command(t, o, "PUT pins/film", http.StatusAccepted)
	eventually(t, "it is cached", func() bool { return o.Metric("origin_cache_runs") == 4*5 })
	bucket.ResetCounts()
	for _, u := range cmafOf(t, o, "film").mediaURLs() {
		get(t, u).Want(t, http.StatusOK)
	}
	wantReads(t, bucket, 0)
}

func TestARisingLadderIsFetchedAheadUnderItsKey(t *testing.T) {
	t.Parallel()
	now := time.Now()
	offPeak := now.Add(-2*time.Hour).Format("15:04") + "-" + now.Add(2*time.Hour).Format("15:04")
	o, _ := onBucket(t, map[string][]byte{"film/low.ts": film(1), "film/high.ts": film(2)}, encrypt(config.SchemeAES128),
		func(c *config.Config) { must(t, c.Cache.Prefetch.UnmarshalText([]byte(offPeak))) })
	o.Await("film", "ready")
	for range 65 { // as in opening
		first := fetchPlaylist(t, o.MasterURL("film")).variants()[0].uris("#EXTINF")[0]
		get(t, first, "Range", "bytes=0-187").Want(t, http.StatusPartialContent)
	}
	eventually(t, "a rung is fetched ahead", func() bool { return o.Metric("origin_cache_prefetched_bytes_total") > 0 })
}

// fingerprints returns those in the URLs of a title's media, each once.
func fingerprints(urls []string) []string {
	found := regexp.MustCompile(`_k[0-9a-f]+`).FindAllString(strings.Join(urls, " "), -1)
	slices.Sort(found)
	return slices.Compact(found)
}

func TestALadderHasOneKeyAndARungAloneAnother(t *testing.T) {
	t.Parallel()
	keyServer := speketest.Start(t)
	o, _ := onBucket(t, dubbedLadder(), withDRM(keyServer))
	o.Await("film", "ready")
	urls := everyMediaURL(t, o, "film")
	for _, u := range urls {
		get(t, u).Want(t, http.StatusOK)
	}
	if keys, asked := fingerprints(urls), keyServer.ContentIDs(); len(keys) != 1 || !slices.Equal(asked, []string{"film"}) {
		t.Errorf("the ladder has the keys %q, and the key server was asked for %q", keys, asked)
	}
	if mpd := string(get(t, o.Public+server.DASH.Path("film")).Body); strings.Count(mpd, `contentType="video"`) != 1 || strings.Count(mpd, ` height=`) != 2 {
		t.Errorf("want one set of two rungs:\n%s", mpd)
	}

	// Neither title's key opens the other's URLs.
	alone := everyMediaURL(t, o, "film/low.mp4")
	if slices.Equal(fingerprints(alone), fingerprints(urls)) {
		t.Error("a rung alone has the ladder's key")
	}
	for _, u := range alone {
		get(t, strings.Replace(u, "film/low.mp4", "film", 1)).Want(t, http.StatusNotFound)
	}
}

func TestAClusterServesALadderUnderItsKey(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2, encrypt(config.SchemeCBCS))
	for key, content := range dubbedLadder() {
		f.bucket.Put(key, content)
	}
	for _, o := range f.nodes {
		for _, u := range cmafOf(t, o, "film").mediaURLs() {
			get(t, u).Want(t, http.StatusOK)
		}
	}
	if f.settle(); f.sum("origin_cache_runs") != 4*5 || f.sum("origin_cluster_relayed_bytes_total") == 0 {
		t.Errorf("the disks hold %v chunks of the ladder's 20, or none was relayed", f.sum("origin_cache_runs"))
	}
}

func TestCBCSLeavesOutTheRungsThatItCannotEncrypt(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{
		"film/64p.webm": encoded(t, "a.webm", "-f lavfi -i testsrc2=size=64x64:duration=1 -f lavfi -i sine=duration=1 -pix_fmt yuv420p"),
		"film/32p.mp4":  encoded(t, "a.mp4", "-f lavfi -i testsrc2=size=32x32:duration=1 -f lavfi -i sine=duration=1 -pix_fmt yuv420p"),
	}, encrypt(config.SchemeCBCS))
	o.Await("film", "ready")
	wantText(t, command(t, o, "GET titles/film", http.StatusOK), "film/64p.webm", server.DASH.Path("film"))
	for _, e := range []*server.Entry{server.Master, server.DASH} {
		if text := string(get(t, o.Public+e.Path("film")).Want(t, http.StatusOK).Body); !strings.Contains(text, "avc1") || strings.Contains(text, "vp09") {
			t.Errorf("want H.264 alone:\n%s", text)
		}
	}
	command(t, o, "PUT pins/film", http.StatusAccepted)
	eventually(t, "the rung that is offered is cached", func() bool { return o.Metric("origin_cache_runs") == 1 })
	for _, u := range everyMediaURL(t, o, "film") {
		get(t, u).Want(t, http.StatusOK)
	}
}

func TestCheckAsksTheKeyServer(t *testing.T) {
	t.Parallel()
	c := config.Default()
	c.Archive.URL, c.State, c.Cache.Disks = t.TempDir(), t.TempDir(), nil
	withDRM(speketest.Start(t))(&c)
	for header, want := range map[string]string{speketest.Header: "it gave a key", "X-Api-Key: wrong": "status 403"} {
		c.Encryption.SPEKE.Header = header
		findings := slices.Collect(node.Check(t.Context(), c))
		if last := findings[len(findings)-1]; last.OK != (header == speketest.Header) || !strings.Contains(last.Detail, want) {
			t.Errorf("with %q: got %+v, want %q", header, last, want)
		}
	}
}

func TestAClusterRelaysEncryptedChunks(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2, encrypt(config.SchemeAES128))
	want := f.put("film.ts", longFilm())
	for _, o := range f.nodes {
		sameBytes(t, fetchPlaylist(t, o.MasterURL("film.ts")).variants()[0].decrypted(), want)
	}
	if f.settle(); f.sum("origin_cache_runs") != 40 || f.sum("origin_cluster_relayed_bytes_total") == 0 {
		t.Errorf("the disks hold %v chunks of the title's 40, or none was relayed", f.sum("origin_cache_runs"))
	}
}

func TestDRMKeysComeFromTheKeyServerAndGoToNoViewer(t *testing.T) {
	t.Parallel()
	keyServer := speketest.Start(t)
	o, _ := onBucket(t, map[string][]byte{"film.ts": film(1), "other.ts": film(2)}, withDRM(keyServer))
	master := fetchPlaylist(t, o.MasterURL("film.ts"))
	keyServer.Down.Store(true)

	p := master.variants()[0]
	mpd := string(get(t, o.Public+server.DASH.Path("film.ts")).Want(t, http.StatusOK).Body)
	for text, want := range map[string]map[string]int{
		master.text: {"#EXT-X-SESSION-KEY:METHOD=SAMPLE-AES": 3},
		p.text:      {"#EXT-X-KEY:METHOD=SAMPLE-AES": 3, "identity": 0, "clearkey": 0},
		mpd:         {"<cenc:pssh>": 2 * 2, "urn:uuid:edef8ba9": 2, "urn:uuid:9a04f079": 2, "Laurl": 0, submatch(t, `skd://([\w-]+)`, p.text): 2},
	} {
		for part, times := range want {
			if got := strings.Count(text, part); got != times {
				t.Errorf("%q is there %d times, want %d:\n%s", part, got, times, text)
			}
		}
	}
	for _, u := range master.mediaURLs() {
		get(t, u).Want(t, http.StatusOK)
	}
	keyURL, _ := p.url.Parse(submatch(t, `_k([0-9a-f]+)`, p.text) + ".key")
	get(t, keyURL.String()).Want(t, http.StatusNotFound)
	askLicence(t, o.Public+server.Licence.Path("film.ts"), p).Want(t, http.StatusNotFound)
	if got := keyServer.Requests.Load(); got != 1 {
		t.Errorf("the key server got %d requests", got)
	}
	wantText(t, string(get(t, o.MasterURL("other.ts")).Want(t, http.StatusServiceUnavailable).Body), "key server")
}
