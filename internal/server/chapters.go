package server

import (
	"fmt"
	"net/http"

	"origin/internal/manifest"
)

var errNoChapters = &refusal{http.StatusNotFound, "the title has no chapters"}

// serveChapters serves a title's chapters as WebVTT, timed for its multivariant playlist
// with the same clip.
func (s *Server) serveChapters(w *response, r *http.Request, key string) error {
	offer, err := s.offer(r, Chapters, key)
	if err != nil {
		return err
	}
	for _, t := range offer.WithRole(manifest.Main) {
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

// chaptersQuery returns the query that gives the chapters of a clip.
func (w *response) chaptersQuery(clip manifest.Clip) string {
	query := w.childQuery("")
	if clip == (manifest.Clip{}) {
		return query
	}
	times := fmt.Sprintf("start=%.3f&end=%.3f", clip.Start.Seconds(), clip.End.Seconds())
	if query == "" {
		return "?" + times
	}
	return query + "&" + times
}
