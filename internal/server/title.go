package server

import (
	"context"
	"net/http"
	"strings"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/manifest/hls"
	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/playback"
	"origin/internal/stream"
)

const (
	// The content of a version's URLs never changes.
	cacheForever = "public, max-age=31536000, immutable"
	// These name whichever version is current, so a CDN must soon ask again.
	cacheBriefly = "public, max-age=5"
	// A playlist that holds a viewer's id is that viewer's alone.
	cachePrivately = "private, max-age=86400"
	cacheNever     = "no-store"

	typeWebVTT = "text/vtt; charset=utf-8"
)

// serveTitle serves the URLs that a title has. A key may hold slashes, so they are told
// apart from the end:
//
//	/hls/{key}/master.m3u8, and the other entry points
//	/hls/{key}/{version}/{a manifest.File or StoryboardFile, or a content key}
func (s *Server) serveTitle(w *response, r *http.Request) error {
	switch key, e := entryOf(r.URL.Path); {
	case r.Method == http.MethodPost && e != Licence && !strings.HasSuffix(r.URL.Path, ".key"):
		w.fields[allow] = allowedMethods
		return errMethod
	case e != nil:
		return e.serve(s, w, r, key)
	}
	path, inHLS := strings.CutPrefix(r.URL.Path, hlsFolder)
	folder, name := cutLast(path)
	key, version := cutLast(folder)
	if fingerprint, ok := manifest.ParseKeyFile(name); ok && inHLS {
		return s.serveKey(w, r, key, version, fingerprint)
	}
	if file, ok := manifest.ParseStoryboardFile(name); ok && inHLS {
		return s.serveStoryboardFile(w, r, key, version, file)
	}
	file, ok := manifest.ParseFile(name)
	if !ok || !inHLS || key == "" {
		return errNoRoute
	}
	if !file.Playlist && !file.IsSubtitles() {
		w.route = routeStream
	}
	title, err := s.version(w, r, key, version)
	if err == nil && file.Spec() == packager.CMAFSpec(int(file.N)) {
		title, err = s.catalog.Upgrade(r.Context(), title) // another node may have given out the URL
	}
	if err == nil {
		file, err = s.chooser.Resolve(r.Context(), key, title, file)
	}
	if err != nil {
		return err
	}
	if !file.In(title.Index) {
		return errNoRoute
	}
	if err := w.grant.checkPreview(title.Index, file); err != nil {
		return err
	}
	cues, err := s.cuesOf(r.Context(), key, title, file)
	if err != nil {
		return err
	}

	w.fields[cacheControl] = cacheForever
	switch player := playerOf(r, key); {
	case file.Playlist:
		return s.serveMediaPlaylist(w, r, key, title, file, player.ID)
	case file.IsSubtitles():
		text, mediaType := file.Subtitles(title.Index, cues)
		return serveText(w, r, mediaType, text)
	case file.Kind == manifest.IFrames:
		return s.serveMedia(w, r, key, title, file, stream.Player{Address: player.Address, Asset: player.Asset, Key: key, Scrubbing: true})
	default:
		return s.serveMedia(w, r, key, title, file, player)
	}
}

// asset looks up what plays under a key, if the request's grant opens it.
func (s *Server) asset(w *response, r *http.Request, key string) (*catalog.Asset, error) {
	asset, err := s.catalog.Asset(r.Context(), key)
	if err != nil {
		return nil, err
	}
	return asset, w.grant.checkTitle(asset.Renditions[0])
}

// version is asset for the one object that a URL names.
func (s *Server) version(w *response, r *http.Request, key, version string) (*catalog.Title, error) {
	title, err := s.catalog.Version(r.Context(), key, version)
	if err != nil {
		return nil, err
	}
	return title, w.grant.checkTitle(title)
}

func (s *Server) serveMediaPlaylist(w *response, r *http.Request, key string, title *catalog.Title, file manifest.File, viewer string) error {
	if viewer != "" {
		w.fields[cacheControl] = cachePrivately
	}
	owners, err := s.ownersOf(r, key, title, file)
	if err != nil {
		return err
	}
	if owners != nil {
		w.fields[cacheControl] = cacheNever
	}
	if w.grant.ensureViewing(title.Index, file) {
		w.fields[cacheControl] = cacheNever // its tokens are newer than its URL's
	}
	file.SegmentURLs = file.SegmentURLs || w.grant.isPreview() // which does not open a whole stream
	queries := hls.Queries{Segment: w.grant.segmentQuery(viewer), Key: w.grant.keyQuery()}
	return serveText(w, r, typePlaylist, hls.Media(new(file.Track(title.Index)), file, queries, owners))
}

// serveMedia serves video or audio.
func (s *Server) serveMedia(w *response, r *http.Request, key string, title *catalog.Title, file manifest.File, player stream.Player) error {
	st, err := playback.Open(title, file)
	if err != nil {
		return errNoRoute
	}
	if ladder := title.Key != key; ladder && player.ID != "" && !s.front.enabled { // without an id, a CDN would pass it on to all
		w.adviseBitrate(s.reader.MaxBitrate(player, new(st)))
	}
	if s.front.checkRange(r, file, player.ID); s.front.enabled {
		w.prepareForEdge(title.Index, file)
		player.Report.Unshared = player.ID != "" || !file.IsSegment(title.Index) || !w.grant.isShared(title.Index.Duration())
	}
	name, _, _ := strings.Cut(r.URL.Path[strings.LastIndexByte(r.URL.Path, '/')+1:], ".")
	return s.serveStream(w, r, player, st, file.Pieces(title.Index), content{
		etag: `"` + title.Version + "-" + name + `"`, mediaType: file.MediaType(title.Index),
	})
}

// serveStream serves pieces end to end, as c describes them. Their extents are of a stream.
func (s *Server) serveStream(w *response, r *http.Request, p stream.Player, st stream.Stream, pieces []packager.Piece, c content) error {
	for _, piece := range pieces {
		c.size += piece.Size()
	}
	c.send = func(offset, end int64) (err error) {
		for _, piece := range pieces {
			switch from, to := max(offset, 0), min(end, piece.Size()); {
			case from >= to:
			case piece.Bytes != nil:
				_, err = w.Write(piece.Bytes[from:to])
			default:
				err = s.reader.Send(r.Context(), w, p, &st, piece.Start+from, piece.Start+to)
				p.Report.Known, p.Report.Continues = false, true // the deadline was the first piece's
			}
			if offset, end = offset-piece.Size(), end-piece.Size(); err != nil {
				return err
			}
		}
		return nil
	}
	return c.serve(w, r)
}

// cuesOf returns a file's cues, if it has any.
func (s *Server) cuesOf(ctx context.Context, key string, title *catalog.Title, file manifest.File) ([]media.Cue, error) {
	switch file.Kind {
	case manifest.Text:
		return title.Index.Texts[file.N].Cues, nil
	case manifest.Sidecar:
		sidecar, err := s.catalog.Sidecar(ctx, key, file.N)
		if err != nil {
			return nil, err
		}
		return sidecar.Cues, nil
	default:
		return nil, nil
	}
}

func cutLast(path string) (folder, file string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}
