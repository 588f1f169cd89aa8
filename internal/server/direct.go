package server

import (
	"net/http"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/manifest/hls"
	"origin/internal/playback"
)

// directParam asks for a media playlist that names the owner of each segment.
const directParam = "direct"

func (s *Server) routesDirectly() bool { return s.cluster != nil && s.cluster.Direct }

// redundantStreams returns the copies of a title's playlists that a player is offered.
//
// Under direct routing the first names the owners. A backup that named each
// segment's next owner would meet the dead node again, so a backup goes through
// one node, which relays: this one, or another in case it is this one that dies.
func (s *Server) redundantStreams(key, query string) []hls.RedundantStream {
	relayed := hls.RedundantStream{Query: query}
	if !s.routesDirectly() {
		return []hls.RedundantStream{relayed}
	}
	direct := hls.RedundantStream{Query: "?" + directParam + "=1"}
	if query != "" {
		direct.Query += "&" + query[1:]
	}
	all := []hls.RedundantStream{direct, relayed}
	if other, ok := s.cluster.Other(); ok {
		all = append(all, hls.RedundantStream{Folder: other + folderOf(key), Query: query})
	}
	return all
}

// ownersOf returns the folder of each segment's owner, for hls.Media. It returns
// nil if the segments are to come from the same server as their playlist.
func (s *Server) ownersOf(r *http.Request, key string, title *catalog.Title, file manifest.File) (func(offset int64) string, error) {
	if !s.routesDirectly() || file.Kind != manifest.Stream && !file.IsBesideVideo() || queryValue(r.URL.RawQuery, directParam) == "" {
		return nil, nil
	}
	st, err := playback.Open(title, file)
	if err != nil {
		return nil, err
	}
	folder := folderOf(key) + title.Version + "/"
	return func(offset int64) string { return s.cluster.Owner(&st, offset) + folder }, nil
}
