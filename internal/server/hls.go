package server

import (
	"net/http"
	"strconv"
	"strings"

	"origin/internal/hls"
	"origin/internal/stream"
)

var (
	// A version's URLs never change their meaning.
	cacheForever = []string{"public, max-age=31536000, immutable"}
	// These name whichever version is current, so a CDN must soon ask again.
	cacheBriefly = []string{"public, max-age=5"}
	// A playlist that holds a viewer's id is that viewer's alone.
	cachePrivately = []string{"private, max-age=86400"}
	cacheNever     = []string{"no-store"}

	typeStream = []string{"video/mp2t"}
)

const masterFile = "master.m3u8"

// MasterPath returns the escaped path of a title's multivariant playlist.
func MasterPath(key string) string { return "/hls/" + escapeKey(key) + "/" + masterFile }

// serveHLS answers the three kinds of URL that a title has. A key may hold
// slashes, so they are told apart from the end:
//
//	/hls/{key}/master.m3u8
//	/hls/{key}/{version}/{stream}.m3u8
//	/hls/{key}/{version}/{stream}.ts
func (s *Server) serveHLS(w *response, r *http.Request) error {
	folder, file := cutLast(strings.TrimPrefix(r.URL.Path, "/hls/"))
	if file == masterFile {
		return s.serveMaster(w, r, folder)
	}
	key, version := cutLast(folder)
	name, kind, _ := strings.Cut(file, ".")
	n, err := strconv.ParseUint(name, 10, 8)
	if err != nil || key == "" || kind != "ts" && kind != "m3u8" {
		return errNoRoute
	}
	if kind == "ts" {
		w.route = routeStream
	}
	title, err := s.catalog.Version(r.Context(), key, version)
	if err != nil {
		return err
	}
	if int(n) >= len(title.Index.Streams) {
		return errNoRoute
	}

	w.Header()["Cache-Control"] = cacheForever
	if kind == "m3u8" {
		id := playerOf(r).ID
		if id != "" {
			w.Header()["Cache-Control"] = cachePrivately
		}
		return servePlaylist(w, r, hls.Media(title.Index, int(n), name+".ts"+w.childQuery(id)))
	}
	return s.serveStream(w, r, stream.Packaged(title, int(n)), content{
		etag: `"` + version + "-" + name + `"`, mediaType: typeStream,
	})
}

// serveMaster starts a viewer. It is the only place where one is turned away:
// players retry a playlist, but skip a segment or give up on it.
func (s *Server) serveMaster(w *response, r *http.Request, key string) error {
	title, err := s.catalog.Title(r.Context(), key)
	if err != nil {
		return err
	}
	player := playerOf(r)
	player.ID = ""
	w.Header()["Cache-Control"] = cacheBriefly
	if s.viewerIDs {
		player.ID = newViewerID()
		w.Header()["Cache-Control"] = cacheNever
	}
	if r.Method == http.MethodGet {
		if err := s.reader.Admit(r.Context(), player, new(stream.Packaged(title, 0))); err != nil {
			return err
		}
	}
	w.startViewing(title.Index.Streams[0].Duration)
	return servePlaylist(w, r, hls.Multivariant(title.Index, func(n int) string {
		return title.Version + "/" + strconv.Itoa(n) + ".m3u8" + w.childQuery(player.ID)
	}))
}

// serveStream completes c with the stream's bytes, and serves it.
func (s *Server) serveStream(w *response, r *http.Request, st stream.Stream, c content) error {
	c.size = st.Size()
	c.send = func(offset, end int64) error {
		return s.reader.Send(r.Context(), w, playerOf(r), &st, offset, end)
	}
	return c.serve(w, r)
}

func cutLast(path string) (folder, file string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}
