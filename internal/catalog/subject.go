package catalog

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"path"
	"slices"
	"time"

	"origin/internal/catalog/discover"
)

// A Subject is the title that a [Change] is about: a file, the video of a dub, or a ladder.
type Subject struct {
	Key string
	// Version follows from the uploads alone, so converting them leaves it as it is.
	Version  string
	Modified time.Time
	Files    []string // nil unless it is a ladder
}

// Subject asks the archive, and returns the title that a file is or is part of, or a folder's
// ladder. It returns ErrIndexing until every file that bears on that has been indexed, and
// ErrNotFound if there is no title.
func (c *Catalog) Subject(ctx context.Context, key string) (Subject, error) {
	e, err := c.confirm(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return c.ladderSubject(ctx, key)
	} else if err != nil {
		return Subject{}, err
	}
	if folder := path.Dir(key); folder != "." && (c.ladderChecks.namesAllow(folder) || readFolder(c.store, folder).TitleFile != nil) {
		if s, err := c.ladderSubject(ctx, folder); slices.Contains(s.Files, key) || err != nil && !errors.Is(err, ErrNotFound) {
			return s, err
		}
	}
	if e.Summary != nil && audioOnly(e.Record) {
		if e, err = c.videoOf(ctx, e); err != nil {
			return Subject{}, err
		}
	}
	return Subject{Key: e.Key, Version: e.Version, Modified: e.Modified}, nil
}

// confirm returns the entry of what the archive holds now, once that is ready or has failed.
// It does not put a title ahead of those that viewers wait for.
func (c *Catalog) confirm(ctx context.Context, key string) (e *entry, err error) {
	if e = c.entries.known(key); e == nil || e.State != Pending {
		if e, err = c.checker.checks.afresh(ctx, key); err != nil {
			return nil, err
		}
	}
	switch {
	case e.State == Ready, e.State == Failed:
		return e, nil
	case !c.scanner.takesForTitle(key):
		return nil, ErrNotFound
	case e.State == "", !c.entries.whole.Load() && c.builder.jobs.Find(key) == nil && c.builder.retry.due(e.Record):
		c.announce(e) // no listing can be counted on to have it indexed
	}
	return nil, ErrIndexing
}

// videoOf returns the video that a file of audio is a dub of, or else that file.
func (c *Catalog) videoOf(ctx context.Context, audio *entry) (*entry, error) {
	for _, key := range discover.Owners(c.store, audio.Key) {
		video, err := c.confirm(ctx, key)
		if err == nil {
			_, err = c.groups.scans.afresh(ctx, key)
		}
		if errors.Is(err, ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		if r, _ := c.Record(key); r.Summary != nil && slices.Contains(r.Summary.AudioFiles, audio.Key) {
			return video, nil
		}
	}
	return audio, nil
}

// ladderSubject counts a folder as a ladder even while its sound has yet to be converted.
func (c *Catalog) ladderSubject(ctx context.Context, folder string) (Subject, error) {
	g, err := c.groups.scans.afresh(ctx, discover.FolderKey(folder))
	if err != nil {
		return Subject{}, err
	}
	if g.NoLadder != nil || len(g.Media) == 0 {
		return Subject{}, ErrNotFound
	}
	_, established := c.store.Ladder(folder)
	members := map[string]*entry{}
	for _, key := range g.Media {
		if e := c.entries.known(key); !established && e != nil && e.State == Pending && e.Error != "" {
			return Subject{}, ErrNotFound // a file that cannot be read must not hold up its neighbours
		}
		if members[key], err = c.confirm(ctx, key); err != nil && !errors.Is(err, ErrNotFound) {
			return Subject{}, err
		}
	}
	a, err := c.assets.silentLadder(ctx, folder, ErrNotFound)
	if err != nil {
		return Subject{}, err
	}

	s, sum := Subject{Key: folder}, sha256.New()
	for _, t := range slices.Concat(a.Renditions, a.Dubs) {
		s.Files = append(s.Files, t.Original())
	}
	if len(s.Files) < 2 && g.TitleFile == nil && !established {
		return Subject{}, ErrNotFound
	}
	slices.Sort(s.Files)
	for _, key := range s.Files {
		e := members[key]
		if e == nil {
			return Subject{}, ErrIndexing // it came or went just now
		}
		if fmt.Fprintf(sum, "%q %s\n", key, e.Version); e.Modified.After(s.Modified) {
			s.Modified = e.Modified
		}
	}
	s.Version = hex.EncodeToString(sum.Sum(nil)[:8])
	return s, nil
}
