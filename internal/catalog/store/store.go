// Package store keeps the catalogue's records, indexes and asset groups in one bbolt
// file. It checks the file for damage and replaces a damaged one, so its callers see
// only values that are sound or absent.
package store

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"origin/internal/archive"
	"origin/internal/media"
)

// Format 1 is the bbolt file catalog.v1.db, with these buckets:
//
//	records  an object's key -> a Record
//	indexes  an object's key -> an encoded media.Index
//	ladders  a folder        -> a Record
//	lineups  a group's key   -> the Group
//	cues     a group's key   -> the cues of each of its sidecars
//	meta     "counts"        -> the Counts
//
// and derived-records and derived-indexes, which are like the first two; see bucketsOf.
//
// All but indexes are JSON. Each value ends with the CRC-32 of its key and
// itself, as bbolt checks only its own root pages.
const storeFile = "catalog.v1.db"

var (
	recordsBucket = []byte("records")
	indexesBucket = []byte("indexes")
	laddersBucket = []byte("ladders")
	groupsBucket  = []byte("lineups")
	cuesBucket    = []byte("cues")
	metaBucket    = []byte("meta")
	countsKey     = []byte("counts")

	derivedBucket        = []byte("derived-records")
	derivedIndexesBucket = []byte("derived-indexes")
)

// A Store is safe for concurrent use. What it cannot read counts as absent, since
// all of it can be rebuilt from the archive.
type Store struct{ db *database }

// Exists reports whether a catalogue has been kept in a state folder.
func Exists(state string) bool {
	_, err := os.Stat(filepath.Join(state, storeFile))
	return err == nil
}

// Open opens or creates the store in a state folder.
func Open(folder string, log *slog.Logger) (*Store, error) {
	db, err := openDatabase(filepath.Join(folder, storeFile), log,
		recordsBucket, indexesBucket, laddersBucket, groupsBucket, cuesBucket, metaBucket, derivedBucket, derivedIndexesBucket)
	return &Store{db: db}, err
}

// Close releases the file.
func (s *Store) Close() error { return s.db.close() }

// get decodes one value, and reports whether there is a sound one.
func (s *Store) get(bucket []byte, key string, v any) bool {
	return s.db.view(func(tx *bbolt.Tx) error {
		return getJSON([]byte(key), tx.Bucket(bucket).Get([]byte(key)), v)
	}) == nil
}

// Record returns the record of an object.
func (s *Store) Record(key string) (r Record, ok bool) {
	records, _ := bucketsOf(key)
	r.Key = key
	ok = s.get(records, key, &r)
	return r, ok
}

// Index decodes the index of a ready title.
func (s *Store) Index(key string) (*media.Index, error) {
	index := new(media.Index)
	_, indexes := bucketsOf(key)
	return index, s.db.view(func(tx *bbolt.Tx) error {
		encoded, err := unseal([]byte(key), tx.Bucket(indexes).Get([]byte(key)))
		if err != nil {
			return err
		}
		return index.UnmarshalBinary(encoded)
	})
}

// IndexSize returns how many bytes a key's stored index has.
func (s *Store) IndexSize(key string) (size int64) {
	_, indexes := bucketsOf(key)
	_ = s.db.view(func(tx *bbolt.Tx) error {
		size = int64(len(tx.Bucket(indexes).Get([]byte(key))))
		return nil
	})
	return size
}

// Counts returns how many objects are in each state.
func (s *Store) Counts() (n Counts) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		n = readCounts(tx)
		return nil
	})
	return n
}

// Ladder returns the record of a folder that is a ladder.
func (s *Store) Ladder(folder string) (r Record, ok bool) {
	r.Key = folder
	ok = s.get(laddersBucket, folder, &r)
	return r, ok
}

// ListDir visits the stored keys that start with prefix and have no slash after it. It
// stops when visit returns false, or after archive.MaxListDir names.
func (s *Store) ListDir(prefix string, visit func(key string) bool) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		cursor := tx.Bucket(recordsBucket).Cursor()
		k, _ := cursor.Seek([]byte(prefix))
		for names := 0; names < archive.MaxListDir && bytes.HasPrefix(k, []byte(prefix)); names++ {
			if slash := bytes.IndexByte(k[len(prefix):], '/'); slash >= 0 {
				k, _ = cursor.Seek(append(bytes.Clone(k[:len(prefix)+slash]), '/'+1)) // past that folder
			} else if visit(string(k)) {
				k, _ = cursor.Next()
			} else {
				break
			}
		}
		return nil
	})
}

// Lapsed reports whether a change has failed or may have been lost since Repair.
func (s *Store) Lapsed() bool { return s.db.lapsed.Load() }

// Repair reopens or restores the file if it needs that, and clears Lapsed. If it
// returns true, the caller should store again whatever it knows.
func (s *Store) Repair() (lapsed bool) {
	s.db.repair()
	return s.db.lapsed.Swap(false)
}
