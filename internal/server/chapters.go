package server

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/playback"
)

var errNoChapters = &refusal{http.StatusNotFound, "the title has no chapters"}

// serveChapters serves a title's chapters as WebVTT, timed for its multivariant playlist
// with the same clip.
func (s *Server) serveChapters(w *response, r *http.Request, key string) error {
	offer, err := s.timeline(w, r, key)
	if err != nil {
		return err
	}
	for _, t := range offer.WithRole(manifest.Main) {
		if !offer.Titles[t.Source].Index.HasSampleTables() {
			continue // MPEG-TS has no chapters, so an older index will do
		}
		title, err := s.catalog.Upgrade(r.Context(), offer.Titles[t.Source])
		if err != nil {
			return err
		}
		if x := title.Index; len(x.Chapters) > 0 {
			file := manifest.File{Kind: manifest.Text, CMAF: t.File.CMAF, Clip: offer.Clip}
			w.fields[cacheControl] = cacheBriefly
			return serveText(w, r, typeWebVTT, manifest.WebVTT(file.CueWindow(x), x.Chapters))
		}
	}
	return errNoChapters
}

// timeline returns the offer that a file of cues is timed for.
func (s *Server) timeline(w *response, r *http.Request, key string) (*playback.Offer, error) {
	offer, err := s.offer(w, r, Master, key)
	if _, refused := errors.AsType[*media.UnplayableError](err); refused {
		return s.offer(w, r, CMAF, key) // the settings may ask for MPEG-TS where there is none
	}
	return offer, err
}

// chaptersQuery returns the query that gives the chapters of a clip.
func (w *response) chaptersQuery(clip manifest.Clip) string {
	query := w.grant.playlistQuery("")
	if clip == (manifest.Clip{}) {
		return query
	}
	times := fmt.Sprintf("start=%.3f&end=%.3f", clip.Start.Seconds(), (clip.End - time.Millisecond).Seconds()) // an end is rounded up
	if query == "" {
		return "?" + times
	}
	return query + "&" + times
}
