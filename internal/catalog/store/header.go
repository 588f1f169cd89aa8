package store

import (
	"bytes"
	"context"
	"iter"

	"go.etcd.io/bbolt"
)

// pageSize is how many headers one transaction reads.
const pageSize = 1000

// A Header is the part of a stored Record that a pass over the whole store needs.
type Header struct {
	Key, Version string
	State        State
}

func readHeader(key, sealed []byte) (Header, error) {
	record, err := unseal(key, sealed)
	if err != nil {
		return Header{}, err
	}
	version, state := versionAndState(record)
	return Header{Key: string(key), Version: string(version), State: State(state)}, nil
}

// versionAndState parses the members of an encoded Record in order, until it has
// those two. It relies on what Record's declaration promises: only strings and
// numbers come before them, and neither needs escapes. For other input it returns nil.
//
// With json.Unmarshal in its place, BenchmarkRescan takes 65% more allocations and
// over 1.5 times the CPU, and a search by state six times the CPU.
func versionAndState(record []byte) (version, state []byte) {
	for version == nil || state == nil {
		var name, value []byte
		name, record = nextScalar(record)
		if value, record = nextScalar(record); value == nil {
			return nil, nil
		}
		switch string(name) {
		case "version":
			version = value
		case "state":
			state = value
		}
	}
	return version, state
}

// nextScalar skips one delimiter of compact JSON, and returns the number or the string
// after it, without quotes but with its escapes. The token is nil if there is neither.
func nextScalar(data []byte) (token, rest []byte) {
	quoted := len(data) > 1 && data[1] == '"'
	for i := 2; i < len(data); i++ {
		switch c := data[i]; {
		case quoted && c == '\\':
			i++
		case quoted && c == '"':
			return data[2:i], data[i+1:]
		case quoted:
		case data[1] == '{' || data[1] == '[':
			return nil, nil
		case c == ',' || c == '}':
			return data[1:i], data[i:]
		}
	}
	return nil, nil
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
