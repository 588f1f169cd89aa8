// Package picture makes posters and storyboard sheets on request, from key frames that it
// reads by their own byte ranges. ffmpeg only decodes; the JPEG files are made here.
//
// Each picture has a name from a bounded set for its source. It is made once however many
// requests wait for it, and is kept in memory and in the derived store.
package picture

import (
	"context"
	"errors"
	"log/slog"
	"runtime"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
)

var (
	// ErrNoFFmpeg means that the picture would have to be decoded from the video.
	ErrNoFFmpeg = errors.New("this origin has no ffmpeg, which would add posters and storyboards from any video; without it, a poster is an image uploaded beside the title, such as film.jpg")
	// ErrNoVideo means that the title is audio alone.
	ErrNoVideo = errors.New("the title has no video to take a picture from")
	// ErrOutdated means that the file has been replaced or deleted, as the catalogue now knows.
	ErrOutdated = errors.New("the picture's source has changed")
	// ErrBusy means that too many pictures are waiting to be made.
	ErrBusy = errors.New("too many pictures are being made")
)

// An Error means that a source gives no picture. Its text is for a client to read.
type Error struct {
	Reason string
	cause  error // for the log
}

func (e *Error) Error() string { return e.Reason }
func (e *Error) Unwrap() error { return e.cause }

// Catalog is what a Maker needs of a *catalog.Catalog.
type Catalog interface {
	Object(ctx context.Context, key string) (catalog.Object, error)
	Source(ctx context.Context, o archive.Object) media.Source
	Upgrade(ctx context.Context, t *catalog.Title) (*catalog.Title, error)
	Recheck(ctx context.Context, key string) error
}

// Store is what a Maker needs of a *store.Store.
type Store interface {
	Picture(ctx context.Context, source archive.Object, name string) ([]byte, error)
	PutPicture(ctx context.Context, source archive.Object, name string, data []byte) error
}

// Options configure a Maker.
type Options struct {
	Catalog Catalog
	Store   Store
	FFmpeg  *ffmpeg.Tool // nil if there is none
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// A Maker is safe for concurrent use.
type Maker struct {
	catalog Catalog
	decoder *decoder // nil without ffmpeg
	cache   *cache
	// A sheet takes many times as long as a poster, so each has a lane of its own.
	posters, sheets *lane
}

// New returns a Maker, which the caller must close.
func New(o Options) *Maker {
	cores := runtime.GOMAXPROCS(0)
	m := &Maker{catalog: o.Catalog, cache: newCache(o), posters: newLane(min(max(cores/2, 2), 8)), sheets: newLane(min(max(cores/4, 1), 4))}
	if o.FFmpeg != nil {
		m.decoder = &decoder{o.FFmpeg}
	}
	return m
}

// Close stops the work under way, and waits for it to end. No other call may be running.
func (m *Maker) Close() error {
	m.cache.close()
	return nil
}

// Decodes reports whether pictures can be taken from video.
func (m *Maker) Decodes() bool { return m.decoder != nil }

// get returns a picture of an object from the cache, or has it made.
func (m *Maker) get(ctx context.Context, of catalog.Object, r recipe) ([]byte, error) {
	if r.source = of.Object; of.IsDerived() { // the store keeps files only for uploads
		upload, err := m.catalog.Object(ctx, of.Original())
		if err != nil {
			return nil, err
		}
		r.source = upload.Object
	}
	data, err := m.cache.get(ctx, r)
	if errors.Is(err, archive.ErrChanged) || errors.Is(err, archive.ErrNotFound) {
		_ = m.catalog.Recheck(ctx, of.Key) // it logs its own failure
		return nil, ErrOutdated
	}
	return data, err
}
