package catalog

import (
	"errors"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
)

// WhyNoLadder tells an admin why a folder is not listed as a title, and asks the archive
// nothing. It returns "" if no reason is known.
func (c *Catalog) WhyNoLadder(folder string) string {
	why, _ := diagnose(c.store, folder)
	return why
}

// diagnose is like WhyNoLadder, but also reports whether the folder seems meant to be a title.
func diagnose(s *store.Store, folder string) (why string, nearly bool) {
	if _, established := s.Ladder(folder); established || folder == "." {
		return "", false
	}
	f := readFolder(s, folder)
	switch {
	case f.TitleFile == nil && len(f.members) == 0:
		return "", false
	case f.TitleFile != nil && f.noLadder != nil:
		return f.noLadder.Error(), !errors.Is(f.noLadder, ladder.ErrDeclined)
	case f.noLadder != nil && len(f.members) > discover.MaxMembers:
		return f.noLadder.Error(), false
	}
	records, pending := storedRecords(s, f.members)
	// On demand, a file that the title file lists has no record before it is requested.
	unread := func(key string) bool { return f.Stated().Lists(key) && !slices.Contains(f.members, key) }
	reason := f.noLadder
	if reason == nil && !pending && !slices.ContainsFunc(f.Media, unread) {
		_, reason = compose(records, f.Group)
	}
	if reason == nil {
		return "", false
	}
	why = reason.Error()
	if m, ok := errors.AsType[*ladder.MismatchError](reason); ok {
		why += ": " + m.Detail
	}
	return why, f.TitleFile != nil || ladder.Nearly(rungsOf(records...))
}

// folderWarnings remembers, for one response, the warning that each folder gives its files.
type folderWarnings map[string]string

func (known folderWarnings) of(s *store.Store, folder string) string {
	warning, ok := known[folder]
	if !ok {
		if why, nearly := diagnose(s, folder); nearly {
			warning = "its folder is not one title: " + why
		}
		known[folder] = warning
	}
	return warning
}
