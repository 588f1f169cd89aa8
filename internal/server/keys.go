package server

import (
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"

	"origin/internal/media/crypt"
)

// maxLicenceRequest has room for over 600 key ids.
const maxLicenceRequest = 16 << 10

var (
	errNoClearKey     = &refusal{http.StatusNotFound, "the title has no such key, or it is a DRM key, which only a licence server gives"}
	errLicenceMethod  = &refusal{http.StatusMethodNotAllowed, "a licence is asked for by POST"}
	errLicenceRequest = &refusal{http.StatusBadRequest, `a ClearKey licence request is JSON of up to 16 KiB: {"kids": [key ids in base64url]}`}
	errClearMedia     = &refusal{http.StatusForbidden, "encryption is on, so only pictures and text are served from /raw without a token for download"}
)

func (s *Server) encrypts() bool { return s.chooser.Keys.Scheme() != crypt.None }

// serveKey serves the 16 bytes of a content key: the "identity" format of HLS. The tag for ClearKey
// has the same URI, so a POST gets a licence.
func (s *Server) serveKey(w *response, r *http.Request, key, version string, fingerprint uint64) error {
	if !s.encrypts() {
		return errNoRoute
	}
	if r.Method == http.MethodPost {
		return s.serveLicence(w, r, key)
	}
	if _, err := s.version(w, r, key, version); err != nil {
		return err
	}
	found, err := s.chooser.Keys.FindClear(key, fingerprint)
	if err != nil {
		return errNoClearKey
	}
	return serveSecret(w, "application/octet-stream", found.Value[:])
}

// A webKey is a JSON Web Key, as ClearKey has them (W3C Encrypted Media Extensions, 9.1).
type webKey struct {
	Type  string `json:"kty"`
	ID    string `json:"kid"`
	Value string `json:"k"`
}

// serveLicence answers a ClearKey licence request.
func (s *Server) serveLicence(w *response, r *http.Request, key string) error {
	if !s.encrypts() {
		return errNoRoute
	}
	if r.Method != http.MethodPost {
		w.fields[allow] = "POST, OPTIONS"
		return errLicenceMethod
	}
	var request struct {
		IDs []string `json:"kids"`
	}
	if json.NewDecoder(io.LimitReader(r.Body, maxLicenceRequest)).Decode(&request) != nil || len(request.IDs) == 0 {
		return errLicenceRequest
	}
	if _, err := s.asset(w, r, key); err != nil {
		return err
	}

	encode := base64.RawURLEncoding.EncodeToString
	var given []webKey
	for k := range s.chooser.Keys.ClearKeys(key) {
		if id := encode(k.ID[:]); slices.Contains(request.IDs, id) {
			given = append(given, webKey{"oct", id, encode(k.Value[:])})
		}
	}
	if given == nil {
		return errNoClearKey
	}
	licence, _ := json.Marshal(map[string]any{"keys": given, "type": "temporary"}) // these types cannot fail
	return serveSecret(w, "application/json", licence)
}

// serveSecret sends a body that no cache may keep, and so with no validator.
func serveSecret(w *response, mediaType string, body []byte) error {
	w.fields[cacheControl], w.fields[contentType] = cacheNever, mediaType
	w.setLength(int64(len(body)))
	_, err := w.Write(body)
	return err
}

// baseURL returns the address that a request's sender reaches the server by.
func (s *Server) baseURL(r *http.Request) string {
	switch {
	case s.publicURL != "":
		return s.publicURL
	case r.TLS != nil, r.Header.Get("X-Forwarded-Proto") == "https":
		return "https://" + r.Host
	default:
		return "http://" + r.Host
	}
}

// withholdMedia has /raw, while encryption is on, ask for a download token for whatever may be
// video or audio. A title can have any extension, so that is all but pictures and text.
func (s *Server) withholdMedia(serve handler) handler {
	if !s.encrypts() {
		return serve
	}
	return func(w *response, r *http.Request) error {
		switch strings.ToLower(path.Ext(r.URL.Path)) {
		case ".jpg", ".jpeg", ".png", ".gif", ".webp", ".avif", ".vtt", ".webvtt", ".srt", ".ttml", ".json", ".txt":
		default:
			if !w.grant.mayDownload() {
				return errClearMedia
			}
		}
		return serve(w, r)
	}
}
