package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/indexer"
	"origin/internal/chunks"
	"origin/internal/media"
)

// indexTimeout is how long a request waits for a title that is being indexed.
// hls.js gives a playlist 10 s for its first byte.
const indexTimeout = 8 * time.Second

var (
	// ErrNotFound means that there is no such object, or no such version of it.
	ErrNotFound = archive.ErrNotFound
	// ErrIndexing means that a title is not ready yet.
	ErrIndexing = errors.New("the title is being indexed")
)

// Title is one version of a playable object. It is immutable.
type Title struct {
	Object
	Version string
	Index   *media.Index
}

// Object is one version of an object, with the names that caches know it by.
type Object struct {
	archive.Object
	ID     chunks.Title
	Source chunks.Source
}

func objectOf(o archive.Object) Object {
	return Object{Object: o, ID: chunks.TitleOf(o.Key), Source: chunks.SourceOf(o.ETag, o.Size)}
}

// titles looks up one object at a time, and waits for its index.
type titles struct {
	entries *entries
	checker *checker
	builder *builder
}

// Object returns the current version of any object, title or not.
func (c *Catalog) Object(ctx context.Context, key string) (Object, error) {
	return c.titles.object(ctx, key)
}

func (ts *titles) object(ctx context.Context, key string) (Object, error) {
	e, err := ts.checker.current(ctx, key, freshFor, checkTimeout)
	if err != nil {
		return Object{}, err
	}
	return e.object, nil
}

// Title returns the current version of a title, and indexes it first if need
// be. A title that cannot be played gives a *media.UnplayableError, or ErrCold.
func (c *Catalog) Title(ctx context.Context, key string) (*Title, error) {
	return c.titles.latest(ctx, key)
}

func (ts *titles) latest(ctx context.Context, key string) (*Title, error) {
	e, err := ts.checker.current(ctx, key, freshFor, checkTimeout)
	if err == nil && e.State == Failed {
		// Whoever asks again has most likely just replaced the file.
		e, err = ts.checker.current(ctx, key, doubtedFor, checkTimeout)
	}
	if err != nil {
		return nil, err
	}
	return ts.await(ctx, e)
}

// TitleByID is like Title for an ID that KeyOf knows, which may be that of a derived track.
func (c *Catalog) TitleByID(ctx context.Context, id chunks.Title) (*Title, error) {
	switch e := c.memory.withID(id); {
	case e == nil:
		return nil, ErrNotFound
	case e.object.IsDerived():
		return c.Version(ctx, e.object.Original(), e.Version)
	default:
		return c.Title(ctx, e.Key)
	}
}

// version returns one version of an object's title, or ErrNotFound if that is not current.
func (ts *titles) version(ctx context.Context, key, version string) (*Title, error) {
	e, err := ts.checker.current(ctx, key, freshFor, 0)
	if err == nil && e.Version != version {
		// Another node may have seen the new version first.
		e, err = ts.checker.current(ctx, key, doubtedFor, checkTimeout)
	}
	if err != nil {
		return nil, err
	}
	if e.Version != version {
		return nil, ErrNotFound
	}
	e.play()
	t, err := ts.await(ctx, e)
	if err == nil && t.Version != version {
		return nil, ErrNotFound
	}
	return t, err
}

// await returns an entry's title, once its index is loaded or built.
func (ts *titles) await(ctx context.Context, e *entry) (*Title, error) {
	if e.title != nil {
		ts.checker.identifySoon(e)
		return e.title, nil
	}
	key := e.object.Key
	waiting, cancel := context.WithTimeout(ctx, indexTimeout)
	defer cancel()
	for {
		switch e, err := ts.entries.loadIndex(ctx, key); {
		case err != nil:
			return nil, err
		case e == nil:
			return nil, ErrNotFound
		case e.title != nil:
			ts.checker.identifySoon(e)
			return e.title, nil
		case e.State == Failed && !ts.builder.mayBeRestored(e):
			return nil, failureOf(e.Record)
		}
		if err := awaitJob(ctx, waiting, ts.builder.startJob(key, indexer.Requested)); err != nil {
			return nil, err
		}
	}
}

// awaitJob returns a job's error, or ErrIndexing if the queue had no room for the
// job or waiting ends first. waiting is the request's context with a timeout.
func awaitJob(request, waiting context.Context, job *indexer.Job) error {
	if job == nil {
		return ErrIndexing
	}
	if job.Wait(waiting, true); waiting.Err() != nil {
		return cmp.Or(request.Err(), errIndexing(job.Progress()))
	}
	return job.Err
}

// errIndexing is ErrIndexing, with the progress if there is any.
func errIndexing(p Progress) error {
	if p.Total == 0 {
		return ErrIndexing
	}
	return fmt.Errorf("%w: %v", ErrIndexing, p)
}

// Progress returns how far the indexing of a key has got, here or on the node that does it.
func (c *Catalog) Progress(key string) Progress {
	if job := c.builder.jobs.Find(key); job != nil {
		return job.Progress()
	}
	return Progress{}
}
