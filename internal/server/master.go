package server

import (
	"net/http"
	"net/url"

	"origin/internal/catalog"
	"origin/internal/hls"
	"origin/internal/stream"
)

// serveMaster starts a viewer. It is the only place where one is turned away:
// players retry a playlist, but skip a segment or give up on it.
func (s *Server) serveMaster(w *response, r *http.Request, key string) error {
	p, err := s.catalog.Presentation(r.Context(), key)
	if err != nil {
		return err
	}
	first, offer := p.Renditions[0], offerOf(p)
	main := &first.Index.Streams[0]
	if offer.Clip, err = hls.ClipOf(main, clipQuery(r.URL)); err != nil {
		return &refusal{http.StatusBadRequest, err.Error()}
	}

	player := playerOf(r)
	player.ID = ""
	w.fields[cacheControl] = cacheBriefly
	if s.viewerIDs {
		player.ID = newViewerID()
		w.fields[cacheControl] = cacheNever
	}
	if r.Method == http.MethodGet {
		if err := s.reader.Admit(r.Context(), player, new(stream.Packaged(first, 0))); err != nil {
			return err
		}
	}
	w.startViewing(main.Duration)
	offer.SegmentURLs, offer.Pathways = s.segmentURLs, s.pathways(key, w.childQuery(player.ID))
	return serveText(w, r, typePlaylist, hls.Multivariant(offer))
}

func offerOf(p *catalog.Presentation) (t hls.Title) {
	for _, r := range p.Renditions {
		t.Variants = append(t.Variants, hls.Variant{Version: r.Version, Index: r.Index})
	}
	for _, s := range p.Sidecars {
		t.Sidecars = append(t.Sidecars, hls.Subtitles{Language: s.Language, Name: s.Name, Forced: s.Forced, SDH: s.SDH, N: s.ID})
	}
	return t
}

// clipQuery keeps a bound that is badly encoded, so that it is refused and not
// taken for the absence of one.
func clipQuery(u *url.URL) url.Values {
	query := u.Query()
	for _, name := range []string{"start", "end"} {
		if raw := queryValue(u.RawQuery, name); raw != "" && !query.Has(name) {
			query.Set(name, raw)
		}
	}
	return query
}
