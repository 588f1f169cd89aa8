package store

import (
	"bytes"
	"strings"

	"go.etcd.io/bbolt"
)

// bucketsOf returns where a key's record and index are. A key with two slashes in a row, which
// no object has, is of something derived from one. Those have buckets of their own, so that
// nothing which lists, counts or searches titles meets them.
func bucketsOf(key string) (records, indexes []byte) {
	if isDerived(key) {
		return derivedBucket, derivedIndexesBucket
	}
	return recordsBucket, indexesBucket
}

func isDerived(key string) bool { return strings.Contains(key, "//") }

// Derived returns the records of what is derived whose keys have a prefix, in order of key.
func (s *Store) Derived(prefix string) (records []Record) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		cursor := tx.Bucket(derivedBucket).Cursor()
		for k, v := cursor.Seek([]byte(prefix)); k != nil && bytes.HasPrefix(k, []byte(prefix)); k, v = cursor.Next() {
			if r, err := decodeRecord(k, v); err == nil {
				records = append(records, r)
			}
		}
		return nil
	})
	return records
}
