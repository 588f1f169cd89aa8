package node_test

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A playlist has been fetched, and can be followed.
type playlist struct {
	t    *testing.T
	url  *url.URL
	text string
}

func fetchPlaylist(t *testing.T, address string) playlist {
	t.Helper()
	u, err := url.Parse(address)
	must(t, err)
	return playlist{t, u, string(get(t, address).Want(t, http.StatusOK).Body)}
}

// uris returns the URIs of the tags that start with some text.
func (p playlist) uris(tag string) (uris []string) {
	p.t.Helper()
	for _, m := range regexp.MustCompile(regexp.QuoteMeta(tag)+`(?:.*URI="(.*)"|.*\n([^#].*))`).FindAllStringSubmatch(p.text, -1) {
		u, err := p.url.Parse(m[1] + m[2])
		must(p.t, err)
		uris = append(uris, u.String())
	}
	return uris
}

func (p playlist) follow(tag string) (children []playlist) {
	p.t.Helper()
	for _, uri := range p.uris(tag) {
		children = append(children, fetchPlaylist(p.t, uri))
	}
	return children
}

func (p playlist) variants() []playlist  { return p.follow("#EXT-X-STREAM-INF") }
func (p playlist) subtitles() []playlist { return p.follow("#EXT-X-MEDIA:TYPE=SUBTITLES") }

// timing returns the lines that say how a media playlist is cut.
func (p playlist) timing() string {
	return strings.Join(regexp.MustCompile(`#EXTINF.*|#EXT-X-TARGETDURATION.*`).FindAllString(p.text, -1), " ")
}

// segments fetches the segments of a media playlist.
func (p playlist) segments() (all [][]byte) {
	p.t.Helper()
	for _, m := range regexp.MustCompile(`(?m)(?:^#EXT-X-BYTERANGE:(\d+)@(\d+)\n)?^([^#\n].*)`).FindAllStringSubmatch(p.text, -1) {
		u, err := p.url.Parse(m[3])
		must(p.t, err)
		if m[1] == "" {
			all = append(all, get(p.t, u.String()).Want(p.t, http.StatusOK).Body)
			continue
		}
		size, _ := strconv.Atoi(m[1])
		offset, _ := strconv.Atoi(m[2])
		all = append(all, get(p.t, u.String(), "Range", fmt.Sprintf("bytes=%d-%d", offset, offset+size-1)).Want(p.t, http.StatusPartialContent).Body)
	}
	return all
}

func (p playlist) content() []byte { return slices.Concat(p.segments()...) }

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
