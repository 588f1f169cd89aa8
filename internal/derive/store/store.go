// Package store keeps what ffmpeg has made, in a folder or below an S3 prefix:
//
//	v1/{title}/{source}/source.json          which object the folder belongs to
//	v1/{title}/{source}/{profile}.mp4        a derived track
//	v1/{title}/{source}/pictures/{name}      a poster or a storyboard sheet
//
// {title} is a hash of the title's key, and {source} one of the object's size and ETag, so
// nothing that was made from one version of a title is ever found for another.
//
// A store may be deleted at any time, and several nodes may share it. Files by other names
// than these are never counted or deleted.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"origin/internal/archive"
)

// Options configure a Store.
type Options struct {
	// Location is the folder or the prefix, and how to reach it.
	Location archive.Options
	Log      *slog.Logger
}

// Store is safe for concurrent use. Each method that takes a source means that version of
// the object, and uses only its Key, Size and ETag.
type Store struct {
	files archive.Writable
	log   *slog.Logger
}

// Open does no I/O. A folder is made by the first write.
func Open(o Options) (*Store, error) {
	o.Location.MustExist = true
	files, err := archive.Open(o.Location)
	if err != nil {
		return nil, fmt.Errorf("open derive.store: %w", err)
	}
	if !strings.Contains(o.Location.URL, "://") {
		files = &folder{Writable: files, path: o.Location.URL}
	}
	return &Store{files: files, log: o.Log}, nil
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
	objects, err := s.files.ListDir(ctx, folderOf(source))
	if err != nil {
		return nil, fmt.Errorf("derive.store: %w", err)
	}
	var tracks []Track
	for _, o := range objects {
		if n, ok := parseName(o.Key); ok && n.kind == trackFile {
			tracks = append(tracks, Track{Profile: n.stem, Object: o})
		}
	}
	return tracks, nil
}

// PutTrack stores a track whole or not at all. If the source has one of that profile
// already, that one stays, since viewers may be playing it.
func (s *Store) PutTrack(ctx context.Context, source archive.Object, profile string, body io.Reader, size int64) error {
	return s.add(ctx, source, TrackKey(source, profile), body, size)
}

// add writes a file unless it exists. The source's label comes first, so that a sweep can
// tell whose every file is.
func (s *Store) add(ctx context.Context, source archive.Object, key string, body io.Reader, size int64) error {
	if _, ok := parseName(key); !ok {
		return fmt.Errorf("%q is not a name that derive.store can hold", key)
	}
	err := s.label(ctx, source)
	if err == nil {
		err = s.files.Put(ctx, key, body, archive.PutOptions{Size: size})
	}
	if err != nil && !errors.Is(err, archive.ErrExists) {
		return fmt.Errorf("derive.store: %w", err)
	}
	return nil
}
