package admin

import (
	"strings"

	"origin/internal/catalog"
	"origin/internal/media/players"
	"origin/internal/server"
)

// access says how a ready title is played.
type access struct {
	players.Assessment
	Links links `json:"links"`
}

// links are paths on the public listener. All but HLS are empty if they would lead nowhere.
type links struct {
	HLS      string `json:"hls"`
	TS       string `json:"ts,omitempty"`
	CMAF     string `json:"cmaf,omitempty"`
	DASH     string `json:"dash,omitempty"`
	Chapters string `json:"chapters,omitempty"`

	Poster     string `json:"poster,omitempty"`
	Storyboard string `json:"storyboard,omitempty"`
}

// accessOf returns nil for a title that is not ready. It loads no index. All links take
// the token of its playlist, which opens them all.
func (o *Options) accessOf(r catalog.Record, playlist string) *access {
	if r.Summary == nil {
		return nil
	}
	a := &access{Assessment: players.AssessEncrypted(o.Catalog.Files(r), string(o.Chooser.Container), o.Chooser.Keys.Scheme())}
	query := strings.TrimPrefix(playlist, server.Master.Path(r.Key))
	link := func(e *server.Entry, exists bool) string {
		if !exists {
			return ""
		}
		return e.Path(r.Key) + query
	}
	pictured := o.Pictures && r.Summary.Height > 0
	a.Links = links{
		HLS: playlist, TS: link(server.TS, a.HasTS),
		CMAF: link(server.CMAF, a.HasCMAF), DASH: link(server.DASH, a.HasDASH),
		Chapters: link(server.Chapters, a.HasChapters), // they follow master.m3u8
		Poster:   link(server.Poster, pictured || o.Catalog.HasPoster(r)), Storyboard: link(server.Storyboard, pictured),
	}
	return a
}
