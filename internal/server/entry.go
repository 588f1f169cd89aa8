package server

import (
	"net/http"
	"net/url"
	"strings"

	"origin/internal/playback"
)

// The folders of the public routes.
const (
	hlsFolder   = "/hls/"
	dashFolder  = "/dash/"
	imageFolder = "/image/"
	rawFolder   = "/raw/"
	// tokenFolder and a token may come before any of them.
	tokenFolder = "/t/"
)

// An Entry is a URL of a title that names no version: one that a player is given.
type Entry struct {
	folder, name string
	// container is empty if the settings decide it.
	container playback.Container
}

// The entries of a title.
var (
	Master   = &Entry{folder: hlsFolder, name: "master.m3u8"}
	TS       = &Entry{hlsFolder, "ts.m3u8", playback.TS}
	CMAF     = &Entry{hlsFolder, "cmaf.m3u8", playback.CMAF}
	DASH     = &Entry{dashFolder, "manifest.mpd", playback.DASH}
	Chapters = &Entry{folder: hlsFolder, name: "chapters.vtt"}
	Licence  = &Entry{folder: hlsFolder, name: "clearkey"}

	Poster     = &Entry{folder: imageFolder, name: "poster.jpg"}
	Storyboard = &Entry{folder: imageFolder, name: "storyboard.vtt"}
)

// Path returns the escaped path of a title's entry.
func (e *Entry) Path(key string) string { return e.folder + escapeKey(key) + "/" + e.name }

// MasterPath returns the escaped path of a title's multivariant playlist.
func MasterPath(key string) string { return Master.Path(key) }

func folderOf(key string) string { return hlsFolder + escapeKey(key) + "/" }

func escapeKey(key string) string { return strings.ReplaceAll(url.PathEscape(key), "%2F", "/") }

// entryOf returns the entry that a path names and its title's key, or nil.
func entryOf(path string) (key string, _ *Entry) {
	folder, name := cutLast(path)
	for _, e := range [...]*Entry{Master, TS, CMAF, DASH, Chapters, Licence, Poster, Storyboard} {
		if name == e.name && strings.HasPrefix(path, e.folder) {
			return folder[min(len(e.folder), len(folder)):], e
		}
	}
	return "", nil
}

func (e *Entry) serve(s *Server, w *response, r *http.Request, key string) error {
	switch e {
	case Chapters:
		return s.serveChapters(w, r, key)
	case Licence:
		return s.serveLicence(w, r, key)
	case Poster:
		return s.servePoster(w, r, key)
	case Storyboard:
		return s.serveStoryboard(w, r, key)
	default:
		return s.serveManifest(w, r, e, key)
	}
}
