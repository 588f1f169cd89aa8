package server

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"origin/internal/catalog"
	"origin/internal/derive"
	"origin/internal/derive/picture"
	"origin/internal/manifest"
	"origin/internal/media"
)

// cachePoster is for a URL that names no version, but is on every page that lists its title.
const cachePoster = "public, max-age=60"

// servePoster serves a picture of a title. If the file that it comes from turns out to have
// been replaced or deleted, the catalogue now knows that, so it tries once more.
func (s *Server) servePoster(w *response, r *http.Request, key string) error {
	want, err := posterOf(queryOf(r.URL, "time", "width"), w.grant.previewBounds())
	if err != nil {
		return err
	}
	data, err := s.poster(w, r, key, want)
	if errors.Is(err, picture.ErrOutdated) {
		data, err = s.poster(w, r, key, want)
	}
	if err != nil {
		return err
	}
	w.fields[cacheControl] = cachePoster
	return serveJPEG(w, r, data)
}

func (s *Server) poster(w *response, r *http.Request, key string, want picture.Poster) ([]byte, error) {
	asset, err := s.asset(w, r, key)
	if _, refused := errors.AsType[*media.UnplayableError](err); (refused || errors.Is(err, catalog.ErrIndexing)) && !w.grant.folderOnly {
		// An uploaded poster needs no video. Any other has to wait until the title is converted.
		if uploaded := s.catalog.Poster(r.Context(), key); uploaded != "" && want.Time == nil {
			return s.pictures.Poster(r.Context(), &catalog.Asset{Poster: uploaded}, want)
		}
		if refused {
			asset, err = s.jobs.Asset(r.Context(), key, derive.Gallery)
		}
	}
	if err != nil {
		return nil, err
	}
	switch end := lengthOf(asset); {
	case want.Within.Start >= end:
		return nil, errBeyondPreview
	case want.Time != nil && *want.Time > end:
		return nil, &refusal{http.StatusBadRequest, fmt.Sprintf("time is %g s, and the title ends at %.3f s", want.Time.Seconds(), end.Seconds())}
	}
	return s.pictures.Poster(r.Context(), asset, want)
}

func lengthOf(a *catalog.Asset) (length time.Duration) {
	for _, t := range a.Renditions {
		length = max(length, t.Index.Duration())
	}
	return length
}

// posterOf returns what a query asks for, given the part of the title that it may see.
func posterOf(query url.Values, within manifest.Clip) (p picture.Poster, err error) {
	p.Within = within
	if query.Get("time") != "" {
		at, err := manifest.TimeIn(query, "time", 0)
		if err != nil {
			return p, &refusal{http.StatusBadRequest, err.Error()}
		}
		if p.Time = &at; within != (manifest.Clip{}) && (at < within.Start || at > within.End) {
			return p, errBeyondPreview
		}
	}
	switch widths := query["width"]; {
	case len(widths) > 1:
		return p, &refusal{http.StatusBadRequest, fmt.Sprintf("width is given %d times", len(widths))}
	case query.Get("width") != "":
		if p.Width, err = strconv.Atoi(widths[0]); err != nil || p.Width < 1 {
			return p, &refusal{http.StatusBadRequest, fmt.Sprintf("width is %.40q; give a whole number of pixels above zero, such as 640", widths[0])}
		}
	}
	return p, nil
}

// previewBounds returns the times that the grant opens, or the zero Clip for all.
func (g *grant) previewBounds() manifest.Clip {
	if !g.isPreview() {
		return manifest.Clip{}
	}
	return manifest.Clip{Start: g.Preview.Start, End: cmp.Or(g.Preview.End, math.MaxInt64)}
}

func serveJPEG(w *response, r *http.Request, data []byte) error {
	w.fields[contentTypeOptions] = "nosniff"
	return serveBytes(w, r, "image/jpeg", data)
}

// pictureRefusal is refusalFor for the errors of package picture. It returns nil for others.
func pictureRefusal(err error) *refusal {
	switch unusable, ok := errors.AsType[*picture.Error](err); {
	case ok:
		return &refusal{http.StatusUnprocessableEntity, unusable.Reason}
	case errors.Is(err, picture.ErrNoFFmpeg), errors.Is(err, picture.ErrNoVideo):
		return &refusal{http.StatusNotFound, err.Error()}
	case errors.Is(err, picture.ErrOutdated):
		return refusalFor(catalog.ErrNotFound)
	case errors.Is(err, picture.ErrBusy):
		return &refusal{http.StatusServiceUnavailable, err.Error()}
	default:
		return nil
	}
}
