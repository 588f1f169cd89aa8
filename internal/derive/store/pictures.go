package store

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"

	"origin/internal/archive"
)

// Picture returns what PutPicture stored, or archive.ErrNotFound.
func (s *Store) Picture(ctx context.Context, source archive.Object, name string) ([]byte, error) {
	return s.read(ctx, folderOf(source)+picturePrefix+name)
}

// PutPicture caches a small file that can be made again. Its name consists of letters,
// digits and "._-". The caller should serve the picture even if this fails.
func (s *Store) PutPicture(ctx context.Context, source archive.Object, name string, data []byte) error {
	size := int64(len(data))
	if !s.usage.reservePicture(size) {
		return &FullError{"pictures have used up their share of derive.size; the oldest will be deleted"}
	}
	err := s.create(ctx, source, folderOf(source)+picturePrefix+name, bytes.NewReader(data), size)
	if err != nil {
		s.usage.releasePicture(size)
	}
	if errors.Is(err, archive.ErrExists) {
		return nil
	}
	return err
}

// trimPictures deletes the pictures of the titles that have gone longest without a new one,
// until a fifth of their share is free.
func (s *Store) trimPictures(ctx context.Context) error {
	holdings, err := s.survey(ctx)
	if err != nil {
		return err
	}
	oldestFirst := func(a, b *holding) int { return a.pictures.newest.Compare(b.pictures.newest) }
	for _, h := range slices.SortedFunc(maps.Values(holdings), oldestFirst) {
		if u := s.Usage(); u.Pictures <= u.pictureBudget()*4/5 {
			break
		}
		if h.pictures.bytes > 0 {
			if err := s.deletePictures(ctx, h.folder); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) deletePictures(ctx context.Context, folder string) error {
	files, err := s.list(ctx, folder+picturePrefix)
	if errors.Is(err, archive.ErrTooMany) {
		err = s.walk(ctx, func(f file) error {
			if f.folder == folder && f.kind == pictureFile {
				files = append(files, f)
			}
			return nil
		})
	}
	if err != nil {
		return err
	}
	return s.deleteAll(ctx, files)
}
