package titlefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/goccy/go-yaml/ast"
	"golang.org/x/text/unicode/norm"

	"origin/internal/media"
	"origin/internal/sidecar"
)

const (
	// version is that of the schema, and what a file that gives none is taken to have.
	version  = "1"
	maxLabel = 100 // characters
)

func readFile(root ast.Node) (f File, err error) {
	err = readMapping(root,
		scalar("version", func(text string) error {
			if text != version {
				return errors.New("this release reads version " + version)
			}
			return nil
		}),
		scalar("ladder", func(text string) error {
			f.Ladder = new(bool)
			return setBool(f.Ladder, text)
		}),
		list("video", &f.Video),
		list("audio", &f.Audio, Main, Description, Commentary),
		list("subtitles", &f.Subtitles, Main, Forced, SDH, Commentary),
		list("exclude", &f.Exclude),
	)
	if err != nil {
		return File{}, err
	}
	if f.Ladder != nil && !*f.Ladder && f.Video != nil {
		return File{}, &Error{f.Video[0].Line, `video lists the renditions of a ladder, but the file says "ladder: false"`}
	}
	return f, nil
}

// list is a field that holds entries. They can describe tracks if it has roles.
func list(key string, entries *Entries, roles ...Role) field {
	return field{key, func(node ast.Node) error {
		for _, item := range itemsOf(node) {
			e, err := readEntry(item, roles)
			if err != nil {
				return err
			}
			for _, earlier := range *entries {
				if earlier.File == e.File && earlier.Track == e.Track {
					return e.Errorf("is listed on line %d already", earlier.Line)
				}
				if earlier.Default && e.Default {
					return e.Errorf("cannot be the default, as line %d has one already", earlier.Line)
				}
			}
			*entries = append(*entries, e)
		}
		return nil
	}}
}

// readEntry takes a file's name, or a mapping.
func readEntry(node ast.Node, roles []Role) (Entry, error) {
	e := Entry{Line: lineOf(node), Track: 1}
	fields := []field{scalar("file", e.setFile)}
	if roles != nil {
		fields = append(fields,
			scalar("track", e.setTrack), scalar("language", e.setLanguage), scalar("label", e.setLabel),
			scalar("role", func(text string) error { return e.setRole(text, roles) }),
			scalar("default", func(text string) error { return setBool(&e.Default, text) }),
		)
	}
	var err error
	if node.Type() == ast.MappingType {
		err = readMapping(node, fields...)
	} else {
		err = fields[0].read(node)
	}
	if err == nil && e.File == "" {
		err = errorAt(node, `this entry names no file; add "file: NAME"`)
	}
	return e, err
}

func (e *Entry) setFile(text string) error {
	if e.File = norm.NFC.String(strings.TrimPrefix(text, "./")); strings.Contains(e.File, "/") {
		return errors.New("name a file that lies directly in this folder")
	}
	return nil
}

func (e *Entry) setTrack(text string) (err error) {
	if e.Track, err = strconv.Atoi(text); err != nil || e.Track < 1 {
		return errors.New("give a number, where 1 is the file's first track of this kind")
	}
	return nil
}

func (e *Entry) setLanguage(text string) error {
	if e.Language = sidecar.LanguageOf(text); e.Language == "" {
		e.Language = media.LanguageTag(text)
	}
	if text == "und" {
		e.Language = text
	}
	if e.Language == "" {
		return errors.New("give a tag such as en or pt-BR, or und for none")
	}
	return nil
}

func (e *Entry) setLabel(text string) error {
	if e.Label = text; text == "" || utf8.RuneCountInString(text) > maxLabel || strings.ContainsFunc(text, unicode.IsControl) {
		return fmt.Errorf("give one line of 1 to %d characters", maxLabel)
	}
	return nil
}

func (e *Entry) setRole(text string, roles []Role) error {
	if e.Role = Role(strings.ToLower(text)); !slices.Contains(roles, e.Role) {
		return fmt.Errorf("give one of %v", roles)
	}
	return nil
}

func setBool(b *bool, text string) error {
	switch strings.ToLower(text) {
	case "true", "yes":
		*b = true
	case "false", "no":
		*b = false
	default:
		return errors.New("give true or false")
	}
	return nil
}
