package catalog

import (
	"errors"
	"path"

	"origin/internal/catalog/discover"
	"origin/internal/ladder"
)

// Search returns a page of titles; see [store.Store.Search].
func (c *Catalog) Search(q Query) (records []Record, next string, err error) {
	records, next, err = c.store.Search(q)
	folders := folderWarnings{}
	for i := range records {
		c.complete(&records[i], folders)
	}
	return records, next, err
}

// Record returns what is stored about a title, and asks the archive nothing.
func (c *Catalog) Record(key string) (Record, bool) {
	r, ok := c.store.Record(key)
	if !ok {
		r, ok = c.store.Ladder(key)
	}
	c.complete(&r, folderWarnings{})
	return r, ok
}

// Counts returns how many titles are in each state. Of a ladder it counts the
// renditions.
func (c *Catalog) Counts() Counts { return c.store.Counts() }

// WhyNoLadder tells an admin why a folder is not listed as a title, from the store alone.
// It returns "" if the store knows of no reason.
func (c *Catalog) WhyNoLadder(folder string) string {
	why, _ := c.diagnose(folder)
	return why
}

// diagnose also reports whether the folder seems meant to be a title.
func (c *Catalog) diagnose(folder string) (why string, nearly bool) {
	if _, established := c.store.Ladder(folder); established || folder == "." {
		return "", false
	}
	f := readFolder(c.store, folder)
	switch {
	case f.TitleFile == nil && len(f.members) == 0:
		return "", false
	case f.TitleFile != nil && f.noLadder != nil:
		return f.noLadder.Error(), !errors.Is(f.noLadder, ladder.ErrDeclined)
	case len(f.members) > discover.MaxMembers:
		return f.noLadder.Error(), false
	}
	records, pending := storedRecords(c.store, f.members)
	reason := f.noLadder
	if reason == nil && !pending {
		_, reason = compose(records, f.Group)
	}
	if reason == nil {
		return "", false
	}
	why = reason.Error()
	if m, ok := errors.AsType[*ladder.Mismatch](reason); ok {
		why += ": " + m.Detail
	}
	return why, f.TitleFile != nil || ladder.Nearly(rungsOf(records...))
}

// folderWarnings remembers, for one response, the warning that each folder gives its files.
type folderWarnings map[string]string

// complete fills in what a stored record lacks: the Indexing state, and what depends on other files.
func (c *Catalog) complete(r *Record, folders folderWarnings) {
	if job := c.builder.jobs.Find(r.Key); r.State == Pending && job != nil && job.HasStarted() {
		r.State = Indexing
	}
	s := r.Summary
	if s == nil {
		return
	}
	key := r.Key
	if s.Renditions != nil {
		key = discover.FolderKey(key)
	}
	g := c.store.Outline(key)
	for _, sidecar := range g.Sidecars {
		s.Sidecars = append(s.Sidecars, sidecar.Key)
		s.Warn(sidecar.Key, sidecar.Warnings...)
	}
	if g.TitleFile != nil {
		s.Warnings = append(s.Warnings, g.TitleFile.Warnings...)
	}
	if s.Renditions != nil {
		return
	}

	files, _ := storedRecords(c.store, g.Media)
	dubs, omitted := dubsOf(*r, files, g)
	for _, dub := range dubs {
		s.AudioFiles = append(s.AudioFiles, dub.Key)
	}
	warnOfOmissions(s, omitted)
	if warning := c.folderWarning(path.Dir(key), folders); warning != "" {
		s.Warnings = append(s.Warnings, warning)
	} else if g.TitleFile != nil && g.TitleFile.Mistake != "" {
		s.Warnings = append(s.Warnings, g.TitleFile.Mistake)
	}
}

func (c *Catalog) folderWarning(folder string, known folderWarnings) string {
	warning, ok := known[folder]
	if !ok {
		if why, nearly := c.diagnose(folder); nearly {
			warning = "its folder is not one title: " + why
		}
		known[folder] = warning
	}
	return warning
}
