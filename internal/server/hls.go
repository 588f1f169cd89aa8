package server

import (
	"context"
	"net/http"
	"strings"
	"time"

	"origin/internal/catalog"
	"origin/internal/hls"
	"origin/internal/media"
	"origin/internal/stream"
)

const (
	// A version's URLs never change their meaning.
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

// serveHLS answers the two kinds of URL that a title has. A key may hold
// slashes, so they are told apart from the end:
//
//	/hls/{key}/master.m3u8
//	/hls/{key}/{version}/{an hls.File}
func (s *Server) serveHLS(w *response, r *http.Request) error {
	folder, name := cutLast(strings.TrimPrefix(r.URL.Path, "/hls/"))
	if name == masterFile {
		return s.serveMaster(w, r, folder)
	}
	key, version := cutLast(folder)
	file, ok := hls.ParseFile(name)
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
		query := w.childQuery(player.ID)
		if owners := s.ownersOf(r, key, title, file); owners != nil {
			w.fields[cacheControl] = cacheNever
			return serveText(w, r, typePlaylist, hls.Scattered(title.Index, file, query, owners))
		}
		return serveText(w, r, typePlaylist, hls.Media(title.Index, file, query))
	case file.IsSubtitles():
		return serveText(w, r, typeWebVTT, hls.WebVTT(title.Index, file, cues, lead))
	case file.Kind == hls.IFrames:
		player = stream.Player{Address: player.Address, Scrubbing: true}
	}
	offset, size := file.Bytes(title.Index)
	st := stream.Packaged(title, int(file.N))
	if ladder := title.Key != key; ladder && player.ID != "" { // without an id, a CDN would pass it on to all
		w.adviseBitrate(s.reader.MaxBitrate(player, new(st)))
	}
	return s.serveStream(w, r, player, st, offset, content{
		size: size, etag: `"` + version + "-" + strings.TrimSuffix(name, ".ts") + `"`, mediaType: typeStream,
	})
}

// serveStream serves c from a stream's bytes, from a given one on.
func (s *Server) serveStream(w *response, r *http.Request, p stream.Player, st stream.Stream, from int64, c content) error {
	c.send = func(offset, end int64) error {
		return s.reader.Send(r.Context(), w, p, &st, from+offset, from+end)
	}
	return c.serve(w, r)
}

// cuesOf returns a file's cues, if it has any, and their time where play starts.
func (s *Server) cuesOf(ctx context.Context, key string, title *catalog.Title, file hls.File) ([]media.Cue, time.Duration, error) {
	switch file.Kind {
	case hls.Text:
		return title.Index.Texts[file.N].Cues, 0, nil
	case hls.Sidecar:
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
