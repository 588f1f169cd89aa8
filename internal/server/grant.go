package server

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/token"
)

const (
	// viewingSlack is added to twice a title's length to give the time in which a
	// viewing must end, pauses included.
	viewingSlack = 4 * time.Hour
	// staleMargin is how long before its token's end a segment goes stale. Caches serve
	// what is stale for a little longer: Varnish for 10 s.
	staleMargin = time.Minute
)

// A grant is what one request has been allowed, and so what the URLs in its response carry.
type grant struct {
	token.Grant // zero if the request needed no token

	gate       *gate
	key        string    // that the request is for
	now        time.Time // when it was checked
	fromHeader bool      // so its URL does not decide the response
	belowToken bool      // its path began with a token, which relative URLs inherit
	folderOnly bool      // a prefix let it in, and the key is that folder's name

	viewing token.Grant // that the response's URLs belong to; see startViewing
}

// hasToken reports whether the request was let in by a token, and not for want of the need of one.
func (g *grant) hasToken() bool { return g.Scope != "" }

// mayDownload reports whether the request has a token that was made for downloading.
// A short token is not, though it opens an object.
func (g *grant) mayDownload() bool { return g.Scope == token.Download }

// checkTitle refuses an object that has the name of a prefix's folder, and its dubs. They lie
// outside the prefix, but have the URLs that the folder's ladder would.
func (g *grant) checkTitle(t *catalog.Title) error {
	if g.folderOnly && !strings.HasPrefix(t.Original(), g.key+"/") {
		return errBesideFolder
	}
	return nil
}

// startViewing has the URLs in the response carry tokens that last for as long as a viewing
// of a title of this length can. If the grant is for a preview, they open only the clip.
func (g *grant) startViewing(length time.Duration, clip manifest.Clip) {
	if !g.hasToken() {
		return
	}
	g.viewing = token.Grant{Scope: token.Viewing, Key: g.key, Customer: g.Customer, Expires: g.viewingEnd(length)}
	if g.isPreview() {
		g.viewing.Preview = token.Preview(clip)
	}
}

// viewingEnd returns when a viewing that starts now must end.
func (g *grant) viewingEnd(length time.Duration) time.Time { return g.now.Add(2*length + viewingSlack) }

// ensureViewing has a media playlist go on with the request's viewing. If it was asked for
// with a token that can start one, it does so and reports that. The file has passed checkPreview.
func (g *grant) ensureViewing(x *media.Index, f manifest.File) (started bool) {
	if !g.hasToken() || g.Scope == token.Viewing {
		g.viewing = g.Grant
		return false
	}
	clip, _ := g.previewIn(x, f)
	if clip == (manifest.Clip{}) {
		// The viewing opens all of the title's objects, and others may be longer.
		clip.End = cmp.Or(g.Preview.End, x.Duration())
	}
	g.startViewing(x.Duration(), clip)
	return true
}

// playlistQuery returns what to append to the URL of a media playlist or of chapters. The
// viewer's id may be empty, and must be URL-safe.
func (g *grant) playlistQuery(viewer string) string { return g.query(viewer, g.viewing) }

// keyQuery returns what to append to the URL of a content key.
func (g *grant) keyQuery() string { return g.query("", g.viewing) }

// segmentQuery is playlistQuery for segments. Behind a CDN it is the same for all viewers.
func (g *grant) segmentQuery(viewer string) string {
	if g.gate.cdn {
		return g.query("", g.viewing.Shared())
	}
	return g.query(viewer, g.viewing)
}

func (g *grant) query(viewer string, child token.Grant) string {
	var pairs []string
	if viewer != "" {
		pairs = append(pairs, viewerParam+"="+viewer)
	}
	if g.hasToken() {
		pairs = append(pairs, token.Param+"="+g.gate.keys.Issue(child))
	}
	if pairs == nil {
		return ""
	}
	return "?" + strings.Join(pairs, "&")
}

// leavesPathToken reports whether a manifest's URLs must lead out from below the token in
// its path, which would make each viewer's segment URLs their own.
func (g *grant) leavesPathToken() bool { return g.belowToken && g.gate.cdn }

// folder returns the URL of the folder of a title's versions, from one of its entries. It is
// relative, so that it holds behind a proxy that adds a prefix.
func (g *grant) folder(key string) string {
	depth := strings.Count(key, "/") + 2
	if g.leavesPathToken() {
		depth += 2
	}
	return strings.Repeat("../", depth) + folderOf(key)[1:]
}

// limitCaching keeps a shared cache from serving a response after its token has expired, or
// to a request without it.
func (g *grant) limitCaching(f *fields) {
	if !g.hasToken() {
		return
	}
	if g.fromHeader {
		f.add(vary, "Authorization")
	}
	if g.Scope == token.Segments && !g.fromHeader && f[cacheControl] == cacheForever {
		left := max(time.Until(g.Expires)-staleMargin, 0)
		f[cacheControl] = "public, max-age=" + strconv.FormatInt(int64(left/time.Second), 10) + ", immutable"
		return
	}
	f[cacheControl] = strings.Replace(f[cacheControl], "public", "private", 1)
}
