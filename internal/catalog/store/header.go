package store

import (
	"bytes"
	"context"
	"iter"

	"go.etcd.io/bbolt"
)

// pageSize is how many headers one transaction reads.
const pageSize = 1000

// A Header is as much of a stored Record as a pass over the whole store needs.
// Decoding every record would cost several times as much as all else in the pass.
type Header struct {
	Key, Version string
	State        State
}

func readHeader(key, sealed []byte) (Header, error) {
	record, err := unseal(key, sealed)
	if err != nil {
		return Header{}, err
	}
	return Header{Key: string(key), Version: string(textAfter(record, `version":"`)), State: State(encodedState(record))}, nil
}

func encodedState(record []byte) []byte { return textAfter(record, `state":"`) }

// textAfter returns a field of an encoded Record that is a string and needs no
// escapes. No value can hold a label, as quotes within a string are escaped.
func textAfter(record []byte, label string) []byte {
	_, rest, _ := bytes.Cut(record, []byte(label))
	text, _, _ := bytes.Cut(rest, []byte(`"`))
	return text
}

// Header is like Record, at a fraction of the cost.
func (s *Store) Header(key string) (b Header, ok bool) {
	err := s.db.view(func(tx *bbolt.Tx) (err error) {
		b, err = readHeader([]byte(key), tx.Bucket(recordsBucket).Get([]byte(key)))
		return err
	})
	return b, err == nil
}

// page returns up to pageSize of a bucket's records whose keys have a prefix and
// sort after a given one.
func (s *Store) page(bucket []byte, prefix, after string) (headers []Header) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		cursor := tx.Bucket(bucket).Cursor()
		k, v := cursor.Seek([]byte(max(prefix, after+"\x00")))
		for ; k != nil && bytes.HasPrefix(k, []byte(prefix)) && len(headers) < pageSize; k, v = cursor.Next() {
			if b, err := readHeader(k, v); err == nil {
				headers = append(headers, b)
			}
		}
		return nil
	})
	return headers
}

// Titles yields the headers of the objects whose keys have a prefix, in order of key.
func (s *Store) Titles(ctx context.Context, prefix string) iter.Seq[Header] {
	return s.all(ctx, recordsBucket, prefix)
}

// Ladders yields the headers of all ladders, in order of key.
func (s *Store) Ladders(ctx context.Context) iter.Seq[Header] { return s.all(ctx, laddersBucket, "") }

// all yields the records of every page. It holds no transaction while the
// caller runs.
func (s *Store) all(ctx context.Context, bucket []byte, prefix string) iter.Seq[Header] {
	return func(yield func(Header) bool) {
		for after := ""; ; {
			headers := s.page(bucket, prefix, after)
			for _, b := range headers {
				if ctx.Err() != nil || !yield(b) {
					return
				}
				after = b.Key
			}
			if len(headers) < pageSize {
				return
			}
		}
	}
}
