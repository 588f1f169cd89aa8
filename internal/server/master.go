package server

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/manifest/hls"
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
	assets, err := s.catalog.Asset(r.Context(), key)
	if err != nil {
		return nil, want, err
	}
	p := presentationOf(assets)
	rungs := p.WithRole(manifest.Main) // one for each of assets.Renditions
	if p.Clip, err = manifest.ClipOf(rungs[0], clipQuery(r.URL)); err != nil {
		return nil, want, &refusal{http.StatusBadRequest, err.Error()}
	}
	want.Start, want.End = p.Clip.Start, p.Clip.End
	for n, bitrate := range p.Bandwidths() {
		st, err := openStream(assets.Renditions[n], rungs[n].File)
		if err != nil {
			return nil, want, err
		}
		want.Renditions = append(want.Renditions, stream.Rendition{Stream: new(st.Outline()), Bitrate: bitrate})
		rungs[n].Withheld = only != nil && !slices.Contains(only, rungs[n].Version)
	}
	if !slices.ContainsFunc(rungs, func(t *manifest.Track) bool { return !t.Withheld }) {
		return nil, want, errReplaced
	}
	w.startViewing(rungs[0].Duration)
	return hls.Multivariant(p, hls.Options{SegmentURLs: s.segmentURLs, Redundant: s.redundantStreams(key, w.childQuery(viewer))}), want, nil
}

// startsViewer reports whether a request for a multivariant playlist is for enough
// of it to play by. Players and link checkers first send HEAD, or ask for two bytes.
func startsViewer(r *http.Request) bool {
	const firstLine = int64(len("#EXTM3U\n"))
	ranges, err := parseRanges(r.Header.Get("Range"), firstLine+1)
	probes := err == nil && len(ranges) == 1 && ranges[0].start == 0 && ranges[0].end <= firstLine
	return r.Method == http.MethodGet && !probes
}

// adviseBitrate tells a player to choose no rendition above a bitrate, by Common
// Media Server Data (CTA-5006). A player keeps a limit until it gets another, so
// 0 is sent too, as a field with no limit.
func (w *response) adviseBitrate(most int64) {
	if w.fields[cmsdDynamic] = `"origin"`; most > 0 {
		w.fields[cmsdDynamic] += ";mb=" + strconv.FormatInt((most+999)/1000, 10)
	}
}

func presentationOf(assets *catalog.Asset) *manifest.Presentation {
	var ladder []manifest.Source
	for _, r := range assets.Renditions {
		ladder = append(ladder, manifest.Source{Version: r.Version, Index: r.Index})
	}
	var files []manifest.SubtitleFile
	for _, s := range assets.Sidecars {
		files = append(files, manifest.SubtitleFile{ID: s.ID, Label: s.Label})
	}
	return manifest.TS(ladder, files)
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
