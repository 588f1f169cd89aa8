package server

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"origin/internal/derive"
	"origin/internal/manifest"
	"origin/internal/manifest/dash"
	"origin/internal/manifest/hls"
	"origin/internal/playback"
	"origin/internal/stats"
	"origin/internal/stream"
)

const typeMPD = "application/dash+xml"

// A rendered is a manifest, and what a viewer of it would ask for. It holds no index, so a
// crowd that is kept waiting takes little memory.
type rendered struct {
	text      []byte
	mediaType string
	want      stream.Request
	viewer    string // the id in its URLs, if any
}

// serveManifest starts a viewer. It is the only place where one is turned away or
// offered less: players retry a manifest, but skip a segment or give up on it.
func (s *Server) serveManifest(w *response, r *http.Request, e *Entry, key string) error {
	player := playerOf(r, key)
	player.ID = ""
	w.fields[cacheControl] = cacheBriefly
	if s.viewerIDs {
		player.ID = newViewerID()
	}
	if s.viewerIDs || s.front.enabled { // admission has to see every viewer
		w.fields[cacheControl] = cacheNever
	}
	m, err := s.render(w, r, e, key, player.ID, nil)
	if err != nil {
		return err
	}
	if !startsViewer(r) {
		return serveText(w, r, m.mediaType, m.text)
	}

	player.ID, m.want.URLsSince = m.viewer, w.grant.segmentURLsSince()
	offered, err := s.reader.Admit(r.Context(), player, m.want)
	if err != nil {
		return err
	}
	if slices.Contains(offered, false) {
		var versions []string
		var highest int64
		for n, each := range m.want.Renditions {
			if offered[n] {
				versions, highest = append(versions, each.Stream.Name().Version), max(highest, each.Bitrate)
			}
		}
		if m, err = s.render(w, r, e, key, player.ID, versions); err != nil {
			return err
		}
		w.fields[cacheControl] = cacheNever
		w.adviseBitrate(highest)
	}
	if s.front.enabled { // the edge may answer all of the viewer's other requests
		s.stats.Add(key, w.start, stats.Counts{Plays: 1})
	}
	return serveText(w, r, m.mediaType, m.text)
}

// offer returns what an entry offers of a title, with the clip that the request asks for.
func (s *Server) offer(w *response, r *http.Request, e *Entry, key string) (*playback.Offer, error) {
	asset, err := s.jobs.Asset(r.Context(), key, s.clientOf(r, e))
	if err == nil {
		err = w.grant.checkTitle(asset.Renditions[0])
	}
	if err != nil {
		return nil, err
	}
	offer, err := s.chooser.Offer(r.Context(), asset, e.container)
	if err != nil {
		return nil, err
	}
	if offer.Clip, err = manifest.ClipOf(&offer.Tracks[0], queryOf(r.URL, "start", "end")); err != nil {
		return nil, &refusal{http.StatusBadRequest, err.Error()}
	}
	offer.Clip, err = w.grant.narrow(&offer.Tracks[0], offer.Clip)
	return offer, err
}

// clientOf returns the kind of player that asks for an entry. A manifest does not vary by
// that; only whether it is waited for does.
func (s *Server) clientOf(r *http.Request, e *Entry) derive.Client {
	switch {
	case cmp.Or(e.container, s.chooser.Container) == playback.TS:
		return derive.TSClient
	case strings.HasPrefix(r.UserAgent(), "Mozilla/"):
		return derive.Browser
	}
	return derive.AnyClient
}

// render makes a title's manifest, with only some versions if any are given. Only
// MPEG-TS has the viewer's id in its URLs: those of CMAF are the same for all.
func (s *Server) render(w *response, r *http.Request, e *Entry, key, viewer string, only []string) (m rendered, _ error) {
	offer, err := s.offer(w, r, e, key)
	if err != nil {
		return m, err
	}
	if m.want, err = offer.Request(); err != nil {
		return m, err
	}
	rungs := offer.WithRole(manifest.Main)
	for _, t := range rungs {
		t.Withheld = only != nil && !slices.Contains(only, t.Version)
	}
	if !slices.ContainsFunc(rungs, func(t *manifest.Track) bool { return !t.Withheld }) {
		return m, errReplaced
	}

	w.grant.startViewing(offer.Duration, offer.Clip)
	o := hls.Options{SegmentURLs: s.segmentURLs}
	if offer.Container == playback.TS {
		m.viewer = viewer
	} else {
		o.Chapters = Chapters.name + w.chaptersQuery(offer.Clip)
		if s.pictures.Decodes() {
			offer.Storyboard, _ = s.storyboardOf(r.Context(), offer.Rungs()...) // a title plays without one
		}
	}
	if e == DASH {
		m.mediaType, m.text = typeMPD, dash.MPD(offer.Presentation, dash.Options{
			Folder: w.grant.folder(key), Query: w.grant.segmentQuery(""), Licence: s.baseURL(r) + Licence.Path(key) + w.grant.keyQuery(),
		})
		return m, nil
	}
	o.Redundant = s.redundantStreams(key, w.grant.playlistQuery(m.viewer))
	for i := range o.Redundant {
		if location := &o.Redundant[i]; location.Folder == "" && w.grant.leavesPathToken() {
			location.Folder = w.grant.folder(key)
		}
	}
	m.mediaType, m.text = typePlaylist, hls.Multivariant(offer.Presentation, o)
	return m, nil
}

// startsViewer reports whether a request for a manifest is for enough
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

// queryOf keeps those of some parameters that are badly encoded, so that they are refused
// and not taken to be absent.
func queryOf(u *url.URL, names ...string) url.Values {
	query := u.Query()
	for _, name := range names {
		if raw := queryValue(u.RawQuery, name); raw != "" && !query.Has(name) {
			query.Set(name, raw)
		}
	}
	return query
}
