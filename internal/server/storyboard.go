package server

import (
	"context"
	"net/http"

	"origin/internal/catalog"
	"origin/internal/derive/picture"
	"origin/internal/manifest"
	"origin/internal/manifest/hls"
	"origin/internal/packager"
)

var errNoTiles = &refusal{http.StatusNotFound, "the clip is too short to hold any of the storyboard's pictures"}

// serveStoryboard serves a title's thumbnails as WebVTT, timed for its multivariant playlist
// with the same clip.
func (s *Server) serveStoryboard(w *response, r *http.Request, key string) error {
	offer, err := s.timeline(w, r, key)
	if err != nil {
		return err
	}
	if !s.pictures.Decodes() {
		return picture.ErrNoFFmpeg
	}
	whole, err := s.storyboardOf(r.Context(), offer.Rungs()...)
	if err != nil {
		return err
	}
	b := whole.Of(offer.Clip)
	if b == nil {
		return errNoTiles
	}
	w.grant.startViewing(offer.Duration, offer.Clip)
	w.fields[cacheControl] = cacheBriefly
	return serveText(w, r, typeWebVTT, b.WebVTT(w.grant.folder(key), w.grant.segmentQuery("")))
}

// storyboardOf returns the storyboard of some renditions. It goes by current indexes, so that
// a sheet's URL means the same on every node.
func (s *Server) storyboardOf(ctx context.Context, rungs ...*catalog.Title) (*manifest.Storyboard, error) {
	var ladder []manifest.Source
	for _, t := range rungs {
		t, err := s.catalog.Upgrade(ctx, t)
		if err != nil {
			return nil, err
		}
		ladder = append(ladder, manifest.Source{Version: t.Version, Index: t.Index})
	}
	if b := manifest.StoryboardOf(ladder...); b != nil {
		return b, nil
	}
	return nil, picture.ErrNoVideo
}

// serveStoryboardFile serves a sheet, or their HLS playlist.
func (s *Server) serveStoryboardFile(w *response, r *http.Request, key, version string, file manifest.StoryboardFile) error {
	if file.Sheet > 0 {
		w.route = routeImage
	}
	title, err := s.version(w, r, key, version)
	if err == nil {
		title, err = s.catalog.Upgrade(r.Context(), title)
	}
	if err != nil {
		return err
	}
	b := manifest.StoryboardOf(manifest.Source{Version: version, Index: title.Index}).Covering(file.Clip)
	if b == nil || file.Sheet > b.Sheets() {
		return errNoRoute
	}
	shown := b.Tiles
	if file.Sheet > 0 {
		shown = b.Sheet(file.Sheet)
	}
	if len(w.grant.previewBounds().KeyFrames(shown)) < len(shown) {
		return errBeyondPreview
	}

	w.fields[cacheControl] = cacheForever
	if file.Sheet == 0 {
		if w.grant.ensureViewing(title.Index, manifest.File{CMAF: cmafRevision(title)}) {
			w.fields[cacheControl] = cacheNever // its tokens are newer than its URL's
		}
		return serveText(w, r, typePlaylist, hls.Images(b, w.grant.segmentQuery("")))
	}
	data, err := s.pictures.Sheet(r.Context(), title, b, file.Sheet)
	if err != nil {
		return err
	}
	if s.front.enabled {
		w.shareWithAll()
	}
	return serveJPEG(w, r, data)
}

// cmafRevision returns what a manifest.File needs to follow the timeline of a title's key frames.
func cmafRevision(t *catalog.Title) int {
	if t.Index.Movie == nil {
		return 0
	}
	return packager.CMAFSpec(0).Revision
}
