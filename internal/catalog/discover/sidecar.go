package discover

import (
	"context"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/media"
	"origin/internal/sidecar"
)

const (
	// A title has at most maxSidecars, of maxSidecarBytes in all.
	maxSidecars     = 64
	maxSidecarBytes = 16 << 20
)

type sidecarFile struct {
	archive.Object
	label sidecar.Label
}

// readSidecars returns the files as sidecars. It reuses those of old that are unchanged.
func (f *Finder) readSidecars(ctx context.Context, files []sidecarFile, old store.Group) []*store.Sidecar {
	before := map[string]*store.Sidecar{}
	for _, s := range old.Sidecars {
		before[s.Key] = s
	}
	sidecars := make([]*store.Sidecar, min(len(files), maxSidecars+1))
	var readers errgroup.Group
	var total int64
	for i, file := range files[:len(sidecars)] {
		s := &store.Sidecar{Key: file.Key, ID: f.ID(file.Object), Label: file.label}
		sidecars[i] = s
		if file.Size <= sidecar.MaxSize {
			total += file.Size
		}
		switch earlier := before[file.Key]; {
		case i == maxSidecars || total > maxSidecarBytes:
			s.ID, s.Warnings = 0, []string{fmt.Sprintf("it is left out, as are any after it: a title may have %d subtitle files, of %d MiB in all", maxSidecars, maxSidecarBytes>>20)}
		case earlier != nil && earlier.ID == s.ID && earlier.Label == s.Label:
			sidecars[i] = earlier
		// The language tells a legacy code page, and a file in one always has a warning.
		case earlier != nil && earlier.ID == s.ID && (earlier.Language == s.Language || earlier.Warnings == nil):
			s.Cues, s.Warnings = earlier.Cues, earlier.Warnings
		default:
			readers.Go(func() error {
				if err := f.readSidecar(ctx, f.Source(ctx, file.Object), s); err != nil {
					s.ID, s.Warnings = 0, []string{"it cannot be read at the moment: " + err.Error()}
				}
				if len(s.Warnings) > 0 && ctx.Err() == nil {
					f.Log.Warn("subtitles have a fault", "key", s.Key, "warnings", s.Warnings)
				}
				return nil
			})
		}
	}
	_ = readers.Wait() // a failure is a warning
	return sidecars
}

// readSidecar fills in s. It fails only if the archive does.
func (f *Finder) readSidecar(ctx context.Context, src media.Source, s *store.Sidecar) error {
	if err := f.Readers.Acquire(ctx, 1); err != nil {
		return err
	}
	defer f.Readers.Release(1)
	if src.Size() > sidecar.MaxSize {
		s.Warnings = []string{"it is left out: " + sidecar.ErrTooLarge.Error()}
		return nil
	}
	data, err := readAll(src)
	if err != nil {
		return err
	}
	if s.Cues, s.Warnings, err = sidecar.Parse(data, s.Language); err != nil {
		s.Warnings = []string{"it is left out: " + err.Error()}
	}
	return nil
}

func readAll(src media.Source) ([]byte, error) {
	if src.Size() == 0 {
		return nil, nil
	}
	body, err := src.Open(0, src.Size())
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}
