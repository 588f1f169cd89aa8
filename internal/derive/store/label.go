package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"

	"origin/internal/archive"
)

// A label says which object a folder belongs to, as its name holds only hashes.
type label struct {
	Key  string `json:"key"`
	Size int64  `json:"size"`
	ETag string `json:"etag"`
}

// label writes a source's label, unless it is there.
func (s *Store) label(ctx context.Context, source archive.Object) error {
	data, err := json.Marshal(label{source.Key, source.Size, source.ETag})
	if err == nil {
		err = s.files.Put(ctx, folderOf(source)+labelName, bytes.NewReader(data), archive.PutOptions{})
	}
	if errors.Is(err, archive.ErrExists) {
		return nil
	}
	return err
}
