package packaged

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/xml"
	"io"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"origin/internal/catalog/discover"
)

// number stands for any digits in a key. No key has it.
const number = "\x00"

// references are the keys that one manifest names by relative URLs.
type references struct {
	keys      map[string]bool
	templates []string // keys with a number in them
	playlists []string
	size      int // about, in bytes
}

// parse takes what it can from a manifest, however damaged.
func parse(key string, text []byte) *references {
	if z, err := gzip.NewReader(bytes.NewReader(text)); err == nil { // stored with a Content-Encoding
		text, _ = io.ReadAll(io.LimitReader(z, maxManifest))
	}
	refs := &references{keys: map[string]bool{}}
	if strings.EqualFold(path.Ext(key), ".mpd") {
		var root element
		_ = xml.Unmarshal(text, &root)
		refs.addElement(&root, key, template{})
	} else {
		refs.addPlaylist(key, string(text))
	}
	return refs
}

func (r *references) has(key string) bool {
	return r.keys[key] || slices.ContainsFunc(r.templates, func(t string) bool { return matches(t, key) })
}

// matches reports whether a key is a template with digits in place of each number.
func matches(template, key string) bool {
	for {
		before, after, found := strings.Cut(template, number)
		rest, ok := strings.CutPrefix(key, before)
		if !ok || !found {
			return ok && rest == ""
		}
		if template, key = after, strings.TrimLeft(rest, "0123456789"); key == rest {
			return false
		}
	}
}

// add records a URL that is relative to the key base.
func (r *references) add(base, ref string) {
	key := resolve(base, ref)
	if ref == "" || key == "" || r.keys[key] || r.size > cacheSize {
		return
	}
	r.keys[key], r.size = true, r.size+len(key)+entrySize/2
	if strings.Contains(key, number) {
		r.templates = append(r.templates, key)
	} else if discover.IsManifest(key) {
		r.playlists = append(r.playlists, key)
	}
}

// resolve returns the key or the folder that a URL leads to, or "" if it is not relative.
func resolve(base, ref string) string {
	if end := strings.IndexAny(ref, "?#"); end >= 0 {
		ref = ref[:end]
	}
	switch {
	case ref == "":
		return base
	case base == "", ref[0] == '/', strings.Contains(ref, "://"):
		return ""
	}
	if plain, err := url.PathUnescape(ref); err == nil {
		ref = plain
	}
	folder, _ := path.Split(base)
	if strings.HasSuffix(ref, "/") {
		return path.Join(folder, ref) + "/"
	}
	return path.Join(folder, ref)
}

var uriAttribute = regexp.MustCompile(`[:,]\s*URI="([^"]*)"`)

// addPlaylist reads HLS (RFC 8216, 4.1).
func (r *references) addPlaylist(key, text string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); !strings.HasPrefix(line, "#") {
			r.add(key, line)
		} else if m := uriAttribute.FindStringSubmatch(line); m != nil && strings.HasPrefix(line, "#EXT") {
			r.add(key, m[1])
		}
	}
}

// An element is an MPD or one of the levels in it (ISO/IEC 23009-1, 5.3).
type element struct {
	ID        string `xml:"id,attr"`
	Bandwidth string `xml:"bandwidth,attr"`

	BaseURLs []string `xml:"BaseURL"`
	Template template `xml:"SegmentTemplate"`
	List     struct {
		Initialization struct {
			URL string `xml:"sourceURL,attr"`
		}
		Segments []template `xml:"SegmentURL"`
	} `xml:"SegmentList"`

	Periods         []element `xml:"Period"`
	Sets            []element `xml:"AdaptationSet"`
	Representations []element `xml:"Representation"`
}

type template struct {
	Media          string `xml:"media,attr"`
	Initialization string `xml:"initialization,attr"`
}

var numberIdentifier = regexp.MustCompile(`\$(?:Number|Time|Bandwidth|SubNumber)(?:%0\d+d)?\$`)

// addElement reads DASH. A level inherits the base and the template of the one above.
func (r *references) addElement(e *element, base string, inherited template) {
	if len(e.BaseURLs) > 0 {
		ref := strings.TrimSpace(e.BaseURLs[0])
		r.add(base, ref)
		base = resolve(base, ref)
	}
	r.add(base, e.List.Initialization.URL)
	for _, segment := range e.List.Segments {
		r.add(base, segment.Media)
	}
	t := template{cmp.Or(e.Template.Media, inherited.Media), cmp.Or(e.Template.Initialization, inherited.Initialization)}
	below := slices.Concat(e.Periods, e.Sets, e.Representations)
	for i := range below {
		r.addElement(&below[i], base, t)
	}
	if len(below) == 0 {
		identifiers := strings.NewReplacer("$RepresentationID$", e.ID, "$Bandwidth$", e.Bandwidth)
		for _, ref := range []string{t.Media, t.Initialization} {
			r.add(base, strings.ReplaceAll(numberIdentifier.ReplaceAllString(identifiers.Replace(ref), number), "$$", "$"))
		}
	}
}
