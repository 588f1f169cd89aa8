package store

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"origin/internal/archive"
)

// maxSmallFile bounds the files that are read into memory.
const maxSmallFile = 16 << 20

// Picture returns what PutPicture stored, or archive.ErrNotFound.
func (s *Store) Picture(ctx context.Context, source archive.Object, name string) ([]byte, error) {
	o, err := s.files.Stat(ctx, folderOf(source)+picturePrefix+name)
	if err != nil {
		return nil, err
	}
	return s.read(ctx, o)
}

// PutPicture caches a small file that can be made again. Its name consists of letters,
// digits and "._-". The caller should serve the picture even if this fails.
func (s *Store) PutPicture(ctx context.Context, source archive.Object, name string, data []byte) error {
	return s.add(ctx, source, folderOf(source)+picturePrefix+name, bytes.NewReader(data), int64(len(data)))
}

func (s *Store) read(ctx context.Context, o archive.Object) ([]byte, error) {
	if o.Size > maxSmallFile {
		return nil, fmt.Errorf("%q in derive.store has %d bytes; the most is %d", o.Key, o.Size, maxSmallFile)
	}
	body, err := s.files.Read(ctx, o, 0, o.Size)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}
