// Package titlefile reads title.yaml, in which a folder's owner settles what cannot be
// guessed: which files make the title, and what each track is. It does no I/O.
package titlefile

import (
	"fmt"
	"path"
	"slices"

	"golang.org/x/text/unicode/norm"

	"origin/internal/sidecar"
)

// Is reports whether a key is that of a title file.
func Is(key string) bool { return path.Base(key) == "title.yaml" || path.Base(key) == "title.yml" }

// A File is what a title file says. The zero File says nothing. It is stored as JSON.
type File struct {
	// Ladder says whether the folder's videos are one title, whatever their names.
	Ladder    *bool   `json:"ladder,omitempty"`
	Video     Entries `json:"video,omitempty"` // if there are any, no others are renditions
	Audio     Entries `json:"audio,omitempty"`
	Subtitles Entries `json:"subtitles,omitempty"`
	Exclude   Entries `json:"exclude,omitempty"` // names, or patterns for path.Match
}

// An Entry names a file in the folder, and may describe one of its tracks.
type Entry struct {
	Line     int    `json:"line"`
	File     string `json:"file"`               // in NFC
	Track    int    `json:"track"`              // among the file's of its kind, from one
	Language string `json:"language,omitempty"` // an RFC 5646 tag; "und" for none
	Label    string `json:"label,omitempty"`
	Role     Role   `json:"role,omitempty"`
	Default  bool   `json:"default,omitempty"`
}

// A Role is what a track is for.
type Role string

// The roles.
const (
	Main        Role = "main"
	Description Role = "description"
	Commentary  Role = "commentary"
	Forced      Role = "forced"
	SDH         Role = "sdh"
)

// Names reports whether the entry is about a key's file. A Mac keeps accents apart from
// their letters in names, and an editor does not.
func (e Entry) Names(key string) bool { return e.File == norm.NFC.String(path.Base(key)) }

// Matches is like Names, but takes the entry's name as a pattern too.
func (e Entry) Matches(key string) bool {
	matched, _ := path.Match(e.File, norm.NFC.String(path.Base(key))) // a bad pattern is only a name
	return matched || e.Names(key)
}

// Errorf returns an error about the entry's file.
func (e Entry) Errorf(format string, args ...any) error {
	return &Error{e.Line, fmt.Sprintf("%q ", e.File) + fmt.Sprintf(format, args...)}
}

// Entries are one list of a title file.
type Entries []Entry

// Has reports whether any entry is about a key's file.
func (es Entries) Has(key string) bool {
	return slices.ContainsFunc(es, func(e Entry) bool { return e.Names(key) })
}

// HasDefault reports whether the list chooses a default track.
func (es Entries) HasDefault() bool {
	return slices.ContainsFunc(es, func(e Entry) bool { return e.Default })
}

// Apply corrects the label of a track, counted from one. keys are the files that hold
// the track, the one whose entry is preferred first.
func (es Entries) Apply(l sidecar.Label, track int, keys ...string) sidecar.Label {
	if es.HasDefault() {
		l.Default = false
	}
	for _, key := range keys {
		if i := slices.IndexFunc(es, func(e Entry) bool { return e.Track == track && e.Names(key) }); i >= 0 {
			return es[i].apply(l)
		}
	}
	return l
}

func (e Entry) apply(l sidecar.Label) sidecar.Label {
	if e.Language != "" && !sidecar.SameLanguage(e.Language, l.Language) && sidecar.LanguageOf(l.Name) != "" {
		l.Name = "" // it names the language that is being corrected
	}
	if e.Language == "und" {
		l.Language = ""
	} else if e.Language != "" {
		l.Language = e.Language
	}
	if e.Label != "" {
		l.Name, l.Verbatim = e.Label, true
	}
	if e.Role != "" {
		l.Description, l.Commentary, l.Forced, l.SDH = e.Role == Description, e.Role == Commentary, e.Role == Forced, e.Role == SDH
	}
	l.Default = l.Default || e.Default
	return l
}

// Lists reports whether a key's file is named as video, audio or subtitles.
func (f File) Lists(key string) bool {
	return f.Video.Has(key) || f.Audio.Has(key) || f.Subtitles.Has(key)
}

// Excludes reports whether a key's file is to be left out. One that is listed never is.
func (f File) Excludes(key string) bool {
	return slices.ContainsFunc(f.Exclude, func(e Entry) bool { return e.Matches(key) }) && !f.Lists(key)
}

// An Error is a mistake in a title file.
type Error struct {
	Line   int // zero if it is about the whole file
	Reason string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return "title.yaml: " + e.Reason
	}
	return fmt.Sprintf("title.yaml, line %d: %s", e.Line, e.Reason)
}
