package server

import (
	"cmp"
	"errors"
	"net/http"
	"path"
	"strconv"
	"strings"

	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/stream"
)

// mediaTypes is fixed, so that every node answers alike whatever its system's
// tables say. Several of them call .ts a translation or a TypeScript file.
var mediaTypes = map[string]string{
	".m3u8": "application/vnd.apple.mpegurl", ".mpd": "application/dash+xml",
	".ts": "video/mp2t", ".m2ts": "video/mp2t", ".mts": "video/mp2t",
	".mp4": "video/mp4", ".m4v": "video/mp4", ".cmfv": "video/mp4", ".m4s": "video/iso.segment",
	".fmp4": "video/mp4", ".m4f": "video/mp4", ".cmft": "application/mp4", ".m3u": "audio/mpegurl",
	".mov": "video/quicktime", ".mkv": "video/x-matroska", ".webm": "video/webm",
	".m4a": "audio/mp4", ".cmfa": "audio/mp4", ".aac": "audio/aac", ".mp3": "audio/mpeg",
	".ac3": "audio/ac3", ".ec3": "audio/eac3", ".ogg": "audio/ogg", ".opus": "audio/ogg",
	".flac": "audio/flac", ".wav": "audio/wav",
	".vtt": "text/vtt", ".webvtt": "text/vtt", ".srt": "application/x-subrip", ".ttml": "application/ttml+xml",
	".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".png": "image/png", ".gif": "image/gif",
	".webp": "image/webp", ".avif": "image/avif",
	".json": "application/json", ".txt": "text/plain",
}

// serveRaw answers /raw/{key} with the object as it is. No type that a browser
// would run is ever named, so an upload cannot become a page of this site.
func (s *Server) serveRaw(w *response, r *http.Request) error {
	key := strings.TrimPrefix(r.URL.Path, rawFolder)
	err := s.serveObject(w, r, key)
	if errors.Is(err, stream.ErrChanged) && !w.sent {
		// This URL names no version, and the catalogue now knows the new one.
		w.unprepare(false)
		err = s.serveObject(w, r, key)
	}
	return err
}

func (s *Server) serveObject(w *response, r *http.Request, key string) error {
	object, headers, err := s.catalog.Download(r.Context(), key)
	if err != nil {
		return err
	}
	mediaType, ok := mediaTypes[strings.ToLower(path.Ext(key))]
	if !ok {
		mediaType = "application/octet-stream"
	}
	w.fields[contentEncoding], w.fields[cacheControl] = headers.ContentEncoding, cmp.Or(headers.CacheControl, cacheBriefly)
	if w.grant.hasToken() {
		w.fields[cacheControl] = privately(w.fields[cacheControl])
	}
	w.fields[contentTypeOptions] = "nosniff"
	if wantsAttachment(r) {
		w.fields[contentDisposition] = attachment(key)
	}
	return s.serveStream(w, r, playerOf(r, key), stream.Raw(object), []packager.Piece{{Extent: media.Extent{End: object.Size}}}, content{
		etag:      `"` + strconv.FormatUint(uint64(object.Source), 16) + `"`,
		modified:  object.Modified,
		mediaType: mediaType,
	})
}

// privately returns an object's Cache-Control for a response that no shared cache may keep.
func privately(control string) string {
	kept := []string{"private"}
	for directive := range strings.SplitSeq(control, ",") {
		directive = strings.TrimSpace(directive)
		switch name, _, _ := strings.Cut(strings.ToLower(directive), "="); name {
		case "max-age", "no-cache", "no-store", "must-revalidate", "no-transform", "immutable":
			if !strings.Contains(directive, `"`) {
				kept = append(kept, directive)
			}
		}
	}
	return strings.Join(kept, ", ")
}
