package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"origin/internal/archive"
)

const (
	// Sweeps are sweepEvery apart, and sweepPause more for each title, which costs a few
	// requests. One that fails is tried again after a pause that doubles from firstRetry.
	sweepEvery = time.Hour
	sweepPause = time.Second
	firstRetry = time.Second
	// maxSweepErrors in a row end a sweep: the archive is down, not one key denied.
	maxSweepErrors = 10

	saveEvery   = 30 * time.Second
	saveTimeout = 2 * time.Second // at shutdown
	// maxOutdated bounds the sources that wait to be removed. Others wait for a sweep.
	maxOutdated = 4096
	// orphanAge is how long a folder may lack its label. The store may have been deleted
	// under a job, which will write the label again.
	orphanAge = time.Hour
	// An empty archive is taken for a volume that is not mounted if the store has the files
	// of manyTitles or more.
	manyTitles = 10
)

var errEmptyArchive = errors.New("the archive is empty, as if its volume were not mounted; what was derived from it stays until it holds a file")

// Outdated has a source's files removed soon, if the archive confirms that it has been
// replaced or deleted. It does not wait.
func (s *Store) Outdated(source archive.Object) {
	select {
	case s.outdated <- source:
	default:
	}
}

// Maintain runs until ctx ends. It removes the files of sources that the archive no longer
// holds, keeps pictures within their share, and saves the counts of plays.
func (s *Store) Maintain(ctx context.Context, titles archive.Archive) {
	w := sweeper{store: s, titles: titles, retry: firstRetry}
	sweep, save := time.After(0), time.Tick(saveEvery)
	for {
		var err error
		select {
		case <-sweep:
			var pause time.Duration
			pause, err = w.sweep(ctx)
			sweep = time.After(pause)
		case source := <-s.outdated:
			if err = w.outdated(ctx, source); err != nil {
				sweep = time.After(w.retry)
			}
		case <-s.usage.crowded:
			err = s.trimPictures(ctx)
		case <-save:
			err = s.savePlays(ctx)
		case <-ctx.Done():
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTimeout)
			defer cancel()
			_ = s.savePlays(ctx) // eviction can do without the last few
			return
		}
		if err != nil && ctx.Err() == nil {
			s.log.Warn("cannot tidy derive.store; will try again", "err", err)
		}
	}
}

// A sweeper compares the store with the archive.
type sweeper struct {
	store   *Store
	titles  archive.Archive
	folders int           // about how many sources have files
	retry   time.Duration // the pause after the next failure
}

// sweep checks every folder, and returns the pause until the next sweep.
func (w *sweeper) sweep(ctx context.Context) (time.Duration, error) {
	if err := w.checkAll(ctx); err != nil {
		pause := w.retry
		w.retry = min(2*pause, sweepEvery)
		return pause, err
	}
	w.retry = firstRetry
	return sweepEvery + time.Duration(w.folders)*sweepPause, nil
}

func (w *sweeper) checkAll(ctx context.Context) (first error) {
	holdings, err := w.store.survey(ctx)
	if err != nil {
		return err
	}
	w.folders = len(holdings)
	var failures int
	for _, h := range holdings {
		if err := w.check(ctx, h); err == nil {
			failures = 0
		} else if first, failures = cmp.Or(first, err), failures+1; failures == maxSweepErrors {
			break
		}
	}
	return first
}

func (w *sweeper) check(ctx context.Context, h *holding) error {
	s := w.store
	if s.folder != nil {
		s.folder.removeDrafts(h.folder)
	}
	switch source, labelled, err := s.sourceOf(ctx, h.folder); {
	case err != nil:
		return err
	case labelled:
		return w.removeIfGone(ctx, source)
	case s.now().Sub(h.all.newest) > orphanAge:
		return s.remove(ctx, h.folder)
	}
	return nil
}

// outdated asks the store first, since most objects have nothing in it.
func (w *sweeper) outdated(ctx context.Context, source archive.Object) error {
	if files, err := w.store.list(ctx, folderOf(source)); len(files) == 0 {
		return err
	}
	return w.removeIfGone(ctx, source)
}

// removeIfGone acts only on the archive's own word that a version is gone.
func (w *sweeper) removeIfGone(ctx context.Context, source archive.Object) error {
	switch now, err := w.titles.Stat(ctx, source.Key); {
	case errors.Is(err, archive.ErrNotFound):
		if err := w.checkMounted(ctx); err != nil {
			return err
		}
	case err != nil:
		return fmt.Errorf("ask the archive whether a title is still there: %w", err)
	case folderOf(now) == folderOf(source):
		return nil
	}
	if err := w.store.remove(ctx, folderOf(source)); err != nil {
		return err
	}
	w.store.log.Info("deleted what was derived from a title that has been replaced or deleted", "key", source.Key)
	return nil
}

func (w *sweeper) checkMounted(ctx context.Context) error {
	for _, err := range w.titles.List(ctx) {
		return err
	}
	holdings, err := w.store.survey(ctx)
	if err == nil && len(holdings) >= manyTitles {
		return errEmptyArchive
	}
	return err
}

// remove deletes a source's files. The label goes last, so that a sweep can finish the work.
func (s *Store) remove(ctx context.Context, folder string) error {
	if err := s.deletePictures(ctx, folder); err != nil {
		return err
	}
	files, err := s.list(ctx, folder)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(files, func(f file) bool { return f.kind == labelFile }); i >= 0 {
		files[i], files[len(files)-1] = files[len(files)-1], files[i]
	}
	if err = s.deleteAll(ctx, files); err == nil && s.folder != nil {
		s.folder.prune(folder)
	}
	return err
}
