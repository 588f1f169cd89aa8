// Package store keeps what ffmpeg has made, in a folder or below an S3 prefix:
//
//	v1/{title}/{source}/source.json            which object the folder belongs to
//	v1/{title}/{source}/{profile}.mp4          a derived track
//	v1/{title}/{source}/{task}.{n}.claim.json  which node is making tracks, and its progress
//	v1/{title}/{source}/{task}.result.json     what was made, or why it could not be
//	v1/{title}/{source}/watched.json           how much the tracks are played
//	v1/{title}/{source}/pictures/{name}        a poster or a storyboard sheet
//
// {title} is a hash of the title's key, and {source} one of the object's size and ETag, so
// nothing that was made from one version of a title is ever found for another.
//
// A store may be deleted at any time, and several nodes may share it. Files by other names
// than these are never counted or deleted.
//
// Store.evicting is taken before the locks in usage and in audience, which are held alone.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
)

// Options configure a Store.
type Options struct {
	// Location is the folder or the prefix, and how to reach it.
	Location archive.Options
	// Size is the budget in bytes. Zero means half of the space that a folder could take
	// up, or 1 TiB of a bucket.
	Size int64
	// Shared says that other nodes may be writing to the store.
	Shared bool
	// Evicted, if set, is called with the key of a source that has lost tracks.
	Evicted func(ctx context.Context, key string)
	Log     *slog.Logger
	Metrics prometheus.Registerer // may be nil
}

// Store is safe for concurrent use. Each method that takes a source means that version of
// the object, and uses only its Key, Size and ETag.
type Store struct {
	files    archive.Writable
	folder   *folder // the same, or nil for a bucket
	usage    *usage
	audience audience
	evicting *semaphore.Weighted // held while room is made, so that two writers do not count on the same
	outdated chan archive.Object

	evicted   func(ctx context.Context, key string)
	evictions prometheus.Counter
	log       *slog.Logger
	opened    time.Time
	now       func() time.Time
}

// Open does not wait for a bucket. A folder is made by the first write.
func Open(o Options) (*Store, error) {
	o.Location.MustExist = true
	files, err := archive.Open(o.Location)
	if err != nil {
		return nil, fmt.Errorf("open derive.store: %w", err)
	}
	s := &Store{
		files: files, evicting: semaphore.NewWeighted(1), outdated: make(chan archive.Object, maxOutdated),
		evicted: o.Evicted, log: o.Log, opened: time.Now(), now: time.Now,
	}
	if !strings.Contains(o.Location.URL, "://") {
		s.folder = &folder{Writable: files, path: o.Location.URL, shared: o.Shared, opened: s.opened}
		s.files = s.folder
	}
	s.usage = newUsage(o.Size, s.folder)
	s.evictions = s.register(o.Metrics)
	return s, nil
}

// Close releases idle connections.
func (s *Store) Close() error { return s.files.Close() }

// Objects returns the store as an archive, in which a Track's object can be read. A folder
// that has been deleted is an empty archive.
func (s *Store) Objects() archive.Archive { return s.files }

// A Track is a whole MP4 file that was made from a source.
type Track struct {
	Profile string
	// Object has the track's key in Objects.
	Object archive.Object
}

// Tracks returns the tracks of a source, in order of profile. It costs one listing of a
// small folder. An error means that the store could not respond.
func (s *Store) Tracks(ctx context.Context, source archive.Object) ([]Track, error) {
	files, err := s.list(ctx, folderOf(source))
	return tracksAmong(files), err
}

func tracksAmong(files []file) (tracks []Track) {
	for _, f := range files {
		if f.kind == trackFile {
			tracks = append(tracks, Track{Profile: f.profile, Object: f.Object})
		}
	}
	return tracks
}

// PutTrack stores a track whole or not at all, and evicts others if it must. It returns a
// *FullError if there is no room. If the source has a track of that profile already, that
// one stays, since viewers may be playing it.
func (s *Store) PutTrack(ctx context.Context, source archive.Object, profile string, body io.Reader, size int64) error {
	if err := s.reserve(ctx, source, taskOf(profile), size); err != nil {
		return err
	}
	err := s.create(ctx, source, TrackKey(source, profile), body, size)
	s.usage.endTrack(size, err == nil)
	if errors.Is(err, archive.ErrExists) {
		return nil
	}
	return err
}

// create writes a file, or returns archive.ErrExists. The source's label comes first, so
// that a sweep can tell whose every file is.
func (s *Store) create(ctx context.Context, source archive.Object, key string, body io.Reader, size int64) error {
	if _, ok := parseName(key); !ok {
		return fmt.Errorf("%q is not a name that derive.store can hold", key)
	}
	err := s.label(ctx, source)
	if err == nil {
		err = s.files.Put(ctx, key, body, archive.PutOptions{Size: size})
	}
	return failed(err)
}

// A file is one of the store's own.
type file struct {
	archive.Object
	name
}

// list returns the files that are right in a folder.
func (s *Store) list(ctx context.Context, folder string) (files []file, _ error) {
	objects, err := s.files.ListDir(ctx, folder)
	for _, o := range objects {
		if n, ok := parseName(o.Key); ok {
			files = append(files, file{o, n})
		}
	}
	return files, failed(err)
}

// walk visits every file of the store.
func (s *Store) walk(ctx context.Context, visit func(file) error) error {
	for o, err := range s.files.List(ctx) {
		if err != nil {
			return failed(err)
		}
		if n, ok := parseName(o.Key); ok {
			if err := visit(file{o, n}); err != nil {
				return err
			}
		}
	}
	return nil
}

// delete removes a file, unless it is gone.
func (s *Store) delete(ctx context.Context, f file) error {
	err := s.files.Delete(ctx, f.Key)
	if err == nil {
		s.usage.deleted(f)
	}
	if errors.Is(err, archive.ErrNotFound) {
		return nil
	}
	return failed(err)
}

// failed says that an error is the store's, as the archive's errors read the same.
func failed(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return errDiskFull
	}
	return fmt.Errorf("derive.store: %w", err)
}
