package server

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"origin/internal/catalog"
	"origin/internal/hls"
	"origin/internal/stream"
)

// serveMaster starts a viewer. It is the only place where one is turned away or
// offered less: players retry a playlist, but skip a segment or give up on it.
func (s *Server) serveMaster(w *response, r *http.Request, key string) error {
	player := playerOf(r)
	player.ID = ""
	w.fields[cacheControl] = cacheBriefly
	if s.viewerIDs {
		player.ID = newViewerID()
		w.fields[cacheControl] = cacheNever
	}
	playlist, want, err := s.master(w, r, key, player.ID, nil)
	if err != nil {
		return err
	}
	if !startsViewer(r) {
		return serveText(w, r, typePlaylist, playlist)
	}

	offered, err := s.reader.Admit(r.Context(), player, want)
	if err != nil {
		return err
	}
	if slices.Contains(offered, false) {
		var versions []string
		var highest int64
		for n, each := range want.Renditions {
			if offered[n] {
				versions, highest = append(versions, each.Stream.Name().Version), max(highest, each.Bitrate)
			}
		}
		if playlist, _, err = s.master(w, r, key, player.ID, versions); err != nil {
			return err
		}
		w.fields[cacheControl] = cacheNever
		w.adviseBitrate(highest)
	}
	return serveText(w, r, typePlaylist, playlist)
}

// master returns a title's multivariant playlist, with only some versions if any
// are given, and what a viewer of it would ask for. Neither holds an index, so a
// crowd that is kept waiting takes little memory.
func (s *Server) master(w *response, r *http.Request, key, viewer string, only []string) (playlist []byte, want stream.Request, _ error) {
	p, err := s.catalog.Presentation(r.Context(), key)
	if err != nil {
		return nil, want, err
	}
	offer, main := offerOf(p), &p.Renditions[0].Index.Streams[0]
	if offer.Clip, err = hls.ClipOf(main, clipQuery(r.URL)); err != nil {
		return nil, want, &refusal{http.StatusBadRequest, err.Error()}
	}
	want.Start, want.End = offer.Clip.Start, offer.Clip.End
	for n, bitrate := range offer.Bandwidths() {
		title := p.Renditions[n]
		want.Renditions = append(want.Renditions, stream.Rendition{Stream: new(stream.Packaged(title, 0).Outline()), Bitrate: bitrate})
		offer.Variants[n].Withheld = only != nil && !slices.Contains(only, title.Version)
	}
	if !slices.ContainsFunc(offer.Variants, func(v hls.Variant) bool { return !v.Withheld }) {
		return nil, want, errReplaced
	}
	w.startViewing(main.Duration)
	offer.SegmentURLs, offer.Pathways = s.segmentURLs, s.pathways(key, w.childQuery(viewer))
	return hls.Multivariant(offer), want, nil
}

// startsViewer reports whether a request for a multivariant playlist is for enough
// of it to play by. Players and link checkers first send HEAD, or ask for two bytes.
func startsViewer(r *http.Request) bool {
	const firstLine = int64(len("#EXTM3U\n"))
	ranges, err := parseRanges(r.Header.Get("Range"), firstLine+1)
	probes := err == nil && len(ranges) == 1 && ranges[0].start == 0 && ranges[0].end <= firstLine
	return r.Method == http.MethodGet && !probes
}

// adviseBitrate tells a player to choose no rendition above some bits a second,
// by Common Media Server Data (CTA-5006). A player keeps to that until it hears
// otherwise, so 0 is said too, as a field with no limit.
func (w *response) adviseBitrate(most int64) {
	if w.fields[cmsdDynamic] = `"origin"`; most > 0 {
		w.fields[cmsdDynamic] += ";mb=" + strconv.FormatInt((most+999)/1000, 10)
	}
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
