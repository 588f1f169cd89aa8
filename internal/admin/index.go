package admin

import (
	"errors"
	"fmt"
	"net/http"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/config"
)

// takeIndex takes the index of an object from the `origin upload` that has just stored it.
func (o *Options) takeIndex(w http.ResponseWriter, r *http.Request, key string) {
	object := archive.Object{Key: key, ETag: r.URL.Query().Get("etag")}
	switch limit := o.Catalog.MaxIndexSize(); {
	case object.ETag == "":
		writeError(w, http.StatusBadRequest, "give the object's ETag as etag")
		return
	case r.ContentLength <= 0:
		writeError(w, http.StatusBadRequest, "send the index as the body, with a Content-Length")
		return
	case r.ContentLength > limit:
		writeError(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("the index is larger than %v, a quarter of catalog.memory", config.Size(limit)))
		return
	}

	err := o.Catalog.AdoptEncoded(r.Context(), object, r.Body, r.ContentLength)
	if changed := o.Catalog.Changed(r.Context(), key); err == nil { // which has it indexed if need be
		err = changed
	}
	switch {
	case err == nil:
		o.Jobs.Uploaded(key)
		w.WriteHeader(http.StatusNoContent)
	case errors.Is(err, catalog.ErrBadIndex):
		writeError(w, http.StatusBadRequest, fmt.Sprintf("%s: %v", key, err))
	case errors.Is(err, catalog.ErrOtherVersion):
		writeError(w, http.StatusConflict, fmt.Sprintf("%s: %v", key, err))
	default:
		writeError(w, statusOf(err), fmt.Sprintf("%s: %v", key, err))
	}
}

// indexing is how far a title that is being indexed has got.
type indexing struct {
	Progress    float64 `json:"progress"` // from 0 to 1
	ReadBytes   int64   `json:"read_bytes"`
	TotalBytes  int64   `json:"total_bytes"`
	SecondsLeft float64 `json:"seconds_left,omitempty"`
}

// indexingOf returns nil until it is known how much there is to read.
func (o *Options) indexingOf(r catalog.Record) *indexing {
	if r.State != catalog.Pending && r.State != catalog.Indexing {
		return nil
	}
	p := o.Catalog.Progress(r.Key)
	if p.Total == 0 {
		return nil
	}
	return &indexing{Progress: p.Fraction(), ReadBytes: p.Read, TotalBytes: p.Total, SecondsLeft: p.Left.Seconds()}
}
