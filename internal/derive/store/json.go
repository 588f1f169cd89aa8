package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"origin/internal/archive"
)

// maxSmallFile bounds the files that are read into memory.
const maxSmallFile = 16 << 20

// A label says which object a folder belongs to, as its name holds only hashes.
type label struct {
	Key  string `json:"key"`
	Size int64  `json:"size"`
	ETag string `json:"etag"`
}

// label writes a source's label, unless it is there.
func (s *Store) label(ctx context.Context, source archive.Object) error {
	err := s.writeJSON(ctx, folderOf(source)+labelName, label{source.Key, source.Size, source.ETag}, archive.PutOptions{})
	if errors.Is(err, archive.ErrExists) {
		return nil
	}
	return err
}

// sourceOf returns the object that a folder belongs to, if its label is there and sound.
func (s *Store) sourceOf(ctx context.Context, folder string) (_ archive.Object, ok bool, _ error) {
	var l label
	found, err := s.readJSON(ctx, folder+labelName, &l)
	source := archive.Object{Key: l.Key, Size: l.Size, ETag: l.ETag}
	return source, found && folderOf(source) == folder, err
}

// writeLabelled is writeJSON for a source that may have no label yet, or no longer.
func (s *Store) writeLabelled(ctx context.Context, source archive.Object, key string, v any, o archive.PutOptions) error {
	err := s.label(ctx, source)
	if err == nil {
		err = s.writeJSON(ctx, key, v, o)
	}
	return failed(err)
}

func (s *Store) writeJSON(ctx context.Context, key string, v any, o archive.PutOptions) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return s.files.Put(ctx, key, bytes.NewReader(data), o)
}

// readJSON takes a damaged file for a missing one, so that it will be written again.
func (s *Store) readJSON(ctx context.Context, key string, v any) (found bool, _ error) {
	data, err := s.read(ctx, key)
	if errors.Is(err, archive.ErrNotFound) {
		return false, nil
	}
	return err == nil && json.Unmarshal(data, v) == nil, failed(err)
}

// read returns all of a small file, which may be replaced meanwhile.
func (s *Store) read(ctx context.Context, key string) (data []byte, err error) {
	for range 3 {
		if data, err = s.readOnce(ctx, key); !errors.Is(err, archive.ErrChanged) {
			break
		}
	}
	return data, err
}

func (s *Store) readOnce(ctx context.Context, key string) ([]byte, error) {
	o, err := s.files.Stat(ctx, key)
	if err != nil {
		return nil, err
	}
	if o.Size > maxSmallFile {
		return nil, fmt.Errorf("%q has %d bytes; the most is %d", key, o.Size, maxSmallFile)
	}
	body, err := s.files.Read(ctx, o, 0, o.Size)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}
