package server

import (
	"net/http"

	"origin/internal/catalog"
	"origin/internal/hls"
	"origin/internal/stream"
)

// directParam asks for a media playlist that names the owner of each segment.
const directParam = "direct"

func (s *Server) routesDirectly() bool { return s.cluster != nil && s.cluster.Direct }

// pathways returns the ways to a title that a player is offered.
//
// Under direct routing the first names the owners. A backup that named each
// segment's next owner would meet the dead node again, so a backup goes through
// one node, which relays: this one, or another in case it is this one that dies.
func (s *Server) pathways(key, query string) []hls.Pathway {
	relayed := hls.Pathway{Query: query}
	if !s.routesDirectly() {
		return []hls.Pathway{relayed}
	}
	direct := hls.Pathway{Query: "?" + directParam + "=1"}
	if query != "" {
		direct.Query += "&" + query[1:]
	}
	pathways := []hls.Pathway{direct, relayed}
	if other, ok := s.cluster.Other(); ok {
		pathways = append(pathways, hls.Pathway{Folder: other + folderOf(key), Query: query})
	}
	return pathways
}

// ownersOf returns the folders for hls.Scattered, or nil if a playlist's
// segments are to come the way that it did.
func (s *Server) ownersOf(r *http.Request, key string, title *catalog.Title, file hls.File) func(offset int64) string {
	if !s.routesDirectly() || file.Kind != hls.Stream || queryValue(r.URL.RawQuery, directParam) == "" {
		return nil
	}
	st, folder := stream.Packaged(title, int(file.N)), folderOf(key)+title.Version+"/"
	return func(offset int64) string { return s.cluster.Owner(&st, offset) + folder }
}
