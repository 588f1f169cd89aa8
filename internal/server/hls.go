package server

import (
	"context"
	"net/http"
	"strings"
	"time"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/manifest/hls"
	"origin/internal/media"
	"origin/internal/packager"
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

	typeStream = "video/mp2t"
	typeWebVTT = "text/vtt; charset=utf-8"
)

const masterFile = "master.m3u8"

// MasterPath returns the escaped path of a title's multivariant playlist.
func MasterPath(key string) string { return folderOf(key) + masterFile }

func folderOf(key string) string { return "/hls/" + escapeKey(key) + "/" }

// serveHLS serves the two kinds of URL that a title has. A key may hold
// slashes, so they are told apart from the end:
//
//	/hls/{key}/master.m3u8
//	/hls/{key}/{version}/{a manifest.File}
func (s *Server) serveHLS(w *response, r *http.Request) error {
	folder, name := cutLast(strings.TrimPrefix(r.URL.Path, "/hls/"))
	if name == masterFile {
		return s.serveMaster(w, r, folder)
	}
	key, version := cutLast(folder)
	file, ok := manifest.ParseFile(name)
	if !ok || key == "" {
		return errNoRoute
	}
	if !file.Playlist && !file.IsSubtitles() {
		w.route = routeStream
	}
	title, err := s.catalog.Version(r.Context(), key, version)
	if err != nil {
		return err
	}
	if !file.In(title.Index) {
		return errNoRoute
	}
	cues, lead, err := s.cuesOf(r.Context(), key, title, file)
	if err != nil {
		return err
	}

	w.fields[cacheControl] = cacheForever
	player := playerOf(r)
	switch {
	case file.Playlist:
		if player.ID != "" {
			w.fields[cacheControl] = cachePrivately
		}
		owners, err := s.ownersOf(r, key, title, file)
		if err != nil {
			return err
		}
		if owners != nil {
			w.fields[cacheControl] = cacheNever
		}
		return serveText(w, r, typePlaylist, hls.Media(new(file.Track(title.Index)), file, w.childQuery(player.ID), owners))
	case file.IsSubtitles():
		return serveText(w, r, typeWebVTT, hls.WebVTT(file.Span(title.Index), title.Index.FirstPTS, cues, lead))
	case file.Kind == manifest.IFrames:
		player = stream.Player{Address: player.Address, Scrubbing: true}
	}
	st, err := openStream(title, file)
	if err != nil {
		return err
	}
	span := file.Span(title.Index)
	if ladder := title.Key != key; ladder && player.ID != "" { // without an id, a CDN would pass it on to all
		w.adviseBitrate(s.reader.MaxBitrate(player, new(st)))
	}
	return s.serveStream(w, r, player, st, span.Offset, content{
		size: span.Size, etag: `"` + version + "-" + strings.TrimSuffix(name, ".ts") + `"`, mediaType: typeStream,
	})
}

// openStream opens the output that a file's name specifies.
func openStream(title *catalog.Title, file manifest.File) (stream.Stream, error) {
	output, err := packager.Open(title.Index, file.Spec())
	if err != nil {
		return stream.Stream{}, errNoRoute
	}
	return stream.Of(title, output), nil
}

// serveStream serves c from a stream, starting at a given offset.
func (s *Server) serveStream(w *response, r *http.Request, p stream.Player, st stream.Stream, from int64, c content) error {
	c.send = func(offset, end int64) error {
		return s.reader.Send(r.Context(), w, p, &st, from+offset, from+end)
	}
	return c.serve(w, r)
}

// cuesOf returns a file's cues, if it has any, and what their clock reads at play time zero.
func (s *Server) cuesOf(ctx context.Context, key string, title *catalog.Title, file manifest.File) ([]media.Cue, time.Duration, error) {
	switch file.Kind {
	case manifest.Text:
		return title.Index.Texts[file.N].Cues, 0, nil
	case manifest.Sidecar:
		sidecar, err := s.catalog.Sidecar(ctx, key, file.N)
		if err != nil {
			return nil, 0, err
		}
		return sidecar.Cues, title.Index.Lead, nil
	default:
		return nil, 0, nil
	}
}

func cutLast(path string) (folder, file string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}
