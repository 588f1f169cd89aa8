package discover

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// notMedia lists what is commonly kept beside videos, and unfinished uploads.
var notMedia = strings.Fields(`
	.avif .bmp .gif .heic .ico .jpeg .jpg .png .psd .svg .tif .tiff .webp
	.ass .dfxp .idx .srt .ssa .sub .ttml .vtt .webvtt .m3u .m3u8 .m4s .mpd .key
	.css .csv .doc .docx .htm .html .ini .js .json .log .md .nfo .pdf .txt .xls .xlsx .xml .yaml .yml
	.7z .db .gz .md5 .rar .sha256 .tar .zip .crdownload .part .partial .tmp`)

// LooksLikeMedia reports whether a listed object is worth indexing before it is requested.
// Only its content can show that it is a title, so this rules out just what plainly
// is not. A request for a playlist indexes any key.
func LooksLikeMedia(key string) bool {
	name := path.Base(key)
	return !strings.HasPrefix(name, ".") && !slices.Contains(notMedia, strings.ToLower(path.Ext(name)))
}

// segmentName matches what packagers call their output. An MP4 file needs more
// than a number at its end, since so many films have one.
var segmentName = regexp.MustCompile(`\d\.(?:ts|aac|ac3|ec3|mp3)$|\.(?:cmf[avt]|m4[fi]|fmp4|dash)$|` +
	`(?:^\d+|(?:^|[^a-z])(?:init|seg|segment|chunk|frag|fragment|stream|dash|dashinit|audio|video)(?:[^a-z].*)?)\.(?:mp4|m4[av]|webm)$`)

// IsManifest reports whether a key is an HLS or DASH manifest. It excludes a playlist
// such as "film1.ts.m3u8", which lists byte ranges of one whole film.
func IsManifest(key string) bool {
	name := strings.ToLower(path.Base(key))
	return path.Ext(name) == ".mpd" || path.Ext(name) == ".m3u8" && !strings.Contains(name, ".ts.")
}

func looksLikeSegment(key string) bool {
	return segmentName.MatchString(strings.ToLower(path.Base(key)))
}

// FolderKey returns the key of a folder's asset group. It cannot be an object's key,
// since none ends in a slash.
func FolderKey(folder string) string { return folder + "/" }

// IsFolderKey reports whether a key was made by FolderKey.
func IsFolderKey(key string) bool { return strings.HasSuffix(key, "/") }
