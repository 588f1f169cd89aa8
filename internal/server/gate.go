package server

import (
	"cmp"
	"context"
	"net/http"
	"path"
	"slices"
	"strings"

	"origin/internal/packaged"
	"origin/internal/token"
)

// A use is what a request wants of a key.
type use int

const (
	useEntry   use = iota // a manifest, which starts a viewing, or a title's pictures
	useViewing            // what only a viewer may have: a media playlist, chapters or a content key
	useSegment            // media, subtitles, a storyboard's sheet or an initialization segment
	useObject             // the object as it is
)

// scopesFor has the scopes that allow each use, the likeliest first.
var scopesFor = [...][]token.Scope{
	useEntry:   {token.Play, token.Download, token.Title},
	useViewing: {token.Viewing, token.Play, token.Download, token.Title},
	useSegment: {token.Viewing, token.Segments, token.Play, token.Download, token.Title},
	useObject:  {token.Download, token.Title, token.Play},
}

var (
	errNoToken      = &refusal{http.StatusForbidden, token.ErrMissing.Error()}
	errNotForPlay   = &refusal{http.StatusForbidden, "the token is for playing, and this object needs one with the scope download"}
	errBesideFolder = &refusal{http.StatusForbidden, "a prefix opens a folder, and this is an object with the folder's name"}
	errRawOff       = &refusal{http.StatusNotFound, "/raw is turned off by access.raw"}
)

// A gate decides what each request may open.
type gate struct {
	keys     token.Keys // with none, no request needs a token
	verifier *token.Verifier
	public   []string // prefixes that need none
	packaged *packaged.Folders
	noRaw    bool
	cdn      bool
}

func newGate(r Rules, folders *packaged.Folders, cdn bool) *gate {
	return &gate{
		keys: r.Keys, verifier: token.NewVerifier(r.Keys, r.PublicKeys), public: r.Public,
		packaged: folders, noRaw: r.NoRaw, cdn: cdn,
	}
}

// guard has a handler refuse requests without a token for their path. It comes before
// any lookup, so they cost nothing and learn of no key.
func guard(serve handler) handler {
	return func(w *response, r *http.Request) error {
		key, u := useOf(r.URL.Path)
		if err := w.rules.gate.authorize(w, r, key, u); err != nil {
			return err
		}
		return serve(w, r)
	}
}

// useOf returns the key that a path is about, and what it wants of it. Whatever else lies
// in a version's folder is for viewers only.
func useOf(urlPath string) (key string, _ use) {
	if key, ok := strings.CutPrefix(urlPath, rawFolder); ok {
		return key, useObject
	}
	switch key, e := entryOf(urlPath); e {
	case nil:
	case Chapters, Licence:
		return key, useViewing
	default:
		return key, useEntry
	}
	folder, name := cutLast(strings.TrimPrefix(urlPath, hlsFolder))
	key, _ = cutLast(folder)
	switch path.Ext(name) {
	case ".ts", ".m4s", ".mp4", ".mp3", ".vtt", ".jpg":
		return key, useSegment
	default:
		return key, useViewing
	}
}

// authorize sets a response's grant from the first of the request's tokens that allows a use
// of a key, or returns the first one's fault. A token in the path or the header may have
// expired since it began the viewing, whose own token is in the query.
func (g *gate) authorize(w *response, r *http.Request, key string, u use) error {
	w.grant = grant{gate: g, key: key, now: w.start, belowToken: pathToken(r) != ""}
	switch {
	case u == useObject && g.noRaw:
		return errRawOff
	case len(g.keys) == 0:
		return nil
	}
	var fault error
	for from, text := range tokensOf(r) {
		if text == "" {
			continue
		}
		given, err := g.verifier.Verify(text, key, w.start, scopesFor[u]...)
		if err != nil {
			err = &refusal{http.StatusForbidden, err.Error()}
		} else if u == useObject {
			err = g.checkObject(r.Context(), given, key)
		}
		if err == nil {
			w.grant.Grant, w.grant.fromHeader = given, from == inHeader
			w.grant.folderOnly = !strings.HasPrefix(key, given.Prefix) && !g.isPublic(key, useObject)
			return nil
		}
		fault = cmp.Or(fault, err)
	}
	if g.isPublic(key, u) {
		w.grant.folderOnly = !g.isPublic(key, useObject)
		return nil
	}
	return cmp.Or[error](fault, errNoToken)
}

func (g *gate) isPublic(key string, u use) bool {
	return slices.ContainsFunc(g.public, func(prefix string) bool {
		return token.Grant{Prefix: prefix}.Covers(key) && (u != useObject || strings.HasPrefix(key, prefix))
	})
}

// checkObject returns why a grant that covers a key does not open its object. One for playing
// opens what the players of a packaged folder need, and no master file.
func (g *gate) checkObject(ctx context.Context, given token.Grant, key string) error {
	switch {
	case given.Preview != token.Preview{}:
		return errBeyondPreview
	case !strings.HasPrefix(key, given.Prefix):
		return errBesideFolder
	case given.Scope != token.Play:
		return nil
	case given.Prefix == "":
		return errNotForPlay
	}
	if plays, err := g.packaged.Plays(ctx, key); plays || err != nil {
		return err
	}
	return errNotForPlay
}
