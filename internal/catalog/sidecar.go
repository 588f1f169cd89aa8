package catalog

import (
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/runs"
	"origin/internal/sidecar"
)

const (
	// A title has at most maxSidecars, of maxSidecarBytes in all.
	maxSidecars     = 64
	maxSidecarBytes = 16 << 20
	// sidecarReaders bounds the files that are being read, for all titles.
	sidecarReaders = 16
)

type sidecarFile struct {
	archive.Object
	label sidecar.Label
}

func sidecarID(o archive.Object) int64 {
	return int64(runs.SourceOf(o.Key+" "+versionOf(o), o.Size)>>16) + 1
}

// sidecarJob is the sched.Job of subtitle files. They are small, and as a rule a
// request is waiting, so they are not queued.
type sidecarJob struct{}

func (sidecarJob) Next(context.Context, int64) (awaited bool, err error) { return true, nil }

// readSidecars reads the files that an old asset group, if any, lacks in this version.
func (c *Catalog) readSidecars(ctx context.Context, files []sidecarFile, old *assetGroup) []*Sidecar {
	before := map[string]*Sidecar{}
	if old != nil {
		for _, s := range old.Sidecars {
			before[s.Key] = s
		}
	}
	sidecars := make([]*Sidecar, min(len(files), maxSidecars+1))
	var readers errgroup.Group
	var total int64
	for i, f := range files[:len(sidecars)] {
		s := &Sidecar{Key: f.Key, ID: sidecarID(f.Object), Label: f.label}
		sidecars[i] = s
		if f.Size <= sidecar.MaxSize {
			total += f.Size
		}
		switch earlier := before[f.Key]; {
		case i == maxSidecars || total > maxSidecarBytes:
			s.ID, s.Warnings = 0, []string{fmt.Sprintf("it is left out, as are any after it: a title may have %d subtitle files, of %d MiB in all", maxSidecars, maxSidecarBytes>>20)}
		case earlier != nil && earlier.ID == s.ID:
			sidecars[i] = earlier
		default:
			readers.Go(func() error {
				if err := c.readSidecar(source{Catalog: c, ctx: ctx, job: sidecarJob{}, object: f.Object}, s); err != nil {
					s.ID, s.Warnings = 0, []string{"it cannot be read at the moment: " + err.Error()}
				}
				if len(s.Warnings) > 0 && ctx.Err() == nil {
					c.log.Warn("subtitles have a fault", "key", s.Key, "warnings", s.Warnings)
				}
				return nil
			})
		}
	}
	_ = readers.Wait() // a failure is a warning
	return sidecars
}

// readSidecar fills in s. It fails only if the archive does.
func (c *Catalog) readSidecar(src source, s *Sidecar) error {
	if err := c.readers.Acquire(src.ctx, 1); err != nil {
		return err
	}
	defer c.readers.Release(1)
	if src.Size() > sidecar.MaxSize {
		s.Warnings = []string{"it is left out: " + sidecar.ErrTooLarge.Error()}
		return nil
	}
	body, err := src.Open(0, src.Size())
	if err != nil {
		return err
	}
	defer body.Close()
	data, err := io.ReadAll(body)
	if err != nil {
		return err
	}
	if s.Cues, s.Warnings, err = sidecar.Parse(data, s.Language); err != nil {
		s.Warnings = []string{"it is left out: " + err.Error()}
	}
	return nil
}

// owners returns the keys of the asset groups that a subtitle file belongs in, of
// those titles that are stored.
func (c *Catalog) owners(key string) (keys []string) {
	if _, ok := c.store.Ladder(path.Dir(key)); ok {
		keys = append(keys, folderKey(path.Dir(key)))
	}
	for stem := key; strings.Contains(path.Base(stem), ".") && !strings.HasSuffix(stem, "/"); {
		stem = stemOf(stem)
		named := storedWithStem(c.store, stem)
		if _, ok := c.store.Ladder(stem); ok {
			named = append(named, folderKey(stem))
		}
		if len(named) > 0 {
			return append(keys, named...)
		}
	}
	return keys
}

// unaware returns those owners of a subtitle file that lack this version of it.
func (c *Catalog) unaware(o archive.Object) []string {
	id := sidecarID(o)
	return slices.DeleteFunc(c.owners(o.Key), func(owner string) bool {
		return slices.ContainsFunc(c.store.Sidecars(owner), func(s *Sidecar) bool { return s.ID == id })
	})
}
