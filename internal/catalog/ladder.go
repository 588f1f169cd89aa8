package catalog

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
)

// A NoLadderError says why a folder's videos are not one title. It names only the
// files that the folder's title.yaml is mistaken about.
type NoLadderError struct{ Reason error }

func (e *NoLadderError) Error() string { return "this folder is not one title: " + e.Reason.Error() }

// Unwrap returns ErrNotFound.
func (*NoLadderError) Unwrap() error { return ErrNotFound }

// ladder returns a folder's asset, and keeps its ladder record current.
// Each rendition is a title of its own, with its own version, index and chunks.
func (as *assets) ladder(ctx context.Context, folder string) (*Asset, error) {
	listed, established := as.store.Ladder(folder)
	maxAge := doubtedFor // whoever asks again has most likely just added a file
	if established {
		maxAge = freshFor
	}
	g, err := as.groups.current(ctx, discover.FolderKey(folder), maxAge, folderScanTimeout)
	if err != nil {
		return nil, err
	}
	if g.NoLadder != nil {
		if established {
			as.saveLadder(folder, nil)
		}
		return nil, &NoLadderError{g.NoLadder}
	}
	if !established {
		return as.composeLadder(folder, g, as.gather(ctx, g.Media, nil), nil)
	}

	isDub := func(key string) bool {
		return !slices.Contains(listed.Summary.Renditions, key) &&
			(slices.Contains(listed.Summary.AudioFiles, key) || ladder.NamedAsAudio(key) || g.Stated().Audio.Has(key))
	}
	return as.assemble(ctx, g.Media, isDub, func(files gathered) (*Asset, error) { return as.composeLadder(folder, g, files, &listed) })
}

// composeLadder makes an asset of a folder's files, and updates listed, its record, which
// is nil if it has none. While files are being indexed, it offers what is left of that.
func (as *assets) composeLadder(folder string, g *assetGroup, files gathered, listed *Record) (*Asset, error) {
	if files.err != nil {
		if listed == nil || files.pick(listed.Summary.Renditions) == nil {
			return nil, files.err
		}
		rungs := rungsOf(files.records...)
		videos := slices.DeleteFunc(slices.Clone(rungs), func(r ladder.Rung) bool {
			return r.Fault != "" || !slices.Contains(listed.Summary.Renditions, r.Key)
		})
		dubs, _ := ladder.Dubs(videos, rungs, g.Stated())
		return g.present(files.pick(listed.Summary.Renditions), dubs, files.titles), nil
	}

	parts, reason := compose(files.records, g.Group)
	if reason != nil {
		if listed != nil {
			as.saveLadder(folder, nil)
		}
		if slices.ContainsFunc(files.records, isCold) {
			return nil, ErrCold
		}
		if len(files.records) == 0 && g.TitleFile == nil {
			return nil, ErrNotFound
		}
		return nil, &NoLadderError{reason}
	}
	a := g.present(files.pick(parts.Renditions), parts.Dubs, files.titles)
	if version := ladderVersion(files.records, g.Group); listed == nil || listed.Version != version {
		as.saveLadder(folder, new(describeLadder(folder, version, a, parts.Omitted)))
	}
	return a, nil
}

// ladderVersion changes with all that decides a ladder's record. No URL holds it.
func ladderVersion(records []Record, g store.Group) string {
	sum := sha256.New()
	for _, r := range records {
		if r.State != Ready {
			r.Version = ""
		} else if r.Facts > 0 { // an upgrade may change the summary
			r.Version += fmt.Sprint(" ", r.Facts)
		}
		if r.Summary != nil && r.Summary.Height == 0 {
			r.Version += " audio" // the first release's records leave such files out
		}
		fmt.Fprintf(sum, "%q %s\n", r.Key, r.Version)
	}
	if g.TitleFile != nil {
		fmt.Fprintf(sum, "%d %q\n", g.TitleFile.ID, sidecarKeys(g))
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}

func describeLadder(folder, version string, a *Asset, omitted []ladder.Omission) Record {
	first := a.Renditions[0].Index
	r := Record{Key: folder, Version: version, State: Ready, Summary: summarize(first)}
	s := r.Summary
	s.Warnings = nil
	for i, t := range slices.Concat(a.Renditions, a.Dubs) {
		r.Size += t.Size
		if t.Modified.After(r.Modified) {
			r.Modified = t.Modified
		}
		s.Warn(t.Original(), t.Index.Warnings...)
		if i < len(a.Renditions) {
			s.Renditions = append(s.Renditions, t.Original())
			s.Warn(t.Original(), ladder.Compare(first, t.Index)...)
		} else {
			s.AudioFiles = append(s.AudioFiles, t.Original())
		}
	}
	warnOfOmissions(s, omitted)
	return r
}

func warnOfOmissions(s *Summary, omitted []ladder.Omission) {
	for _, o := range omitted {
		s.Warn(o.Key, "it is left out: "+o.Reason)
	}
}

// saveLadder stores a ladder's record, or for nil removes it.
func (as *assets) saveLadder(folder string, r *Record) {
	if r == nil {
		as.news.ladderEnds(folder)
	}
	if err := as.store.PutLadder(folder, r); err != nil {
		as.log.Error("cannot store a ladder's record", "key", folder, "err", err)
	} else if r != nil {
		as.log.Info("found a ladder", "key", folder, "renditions", len(r.Summary.Renditions), "warnings", r.Summary.Warnings)
	}
}
