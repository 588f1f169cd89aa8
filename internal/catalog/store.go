package catalog

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"
	"iter"
	"log/slog"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"origin/internal/media"
)

// Format 1 is the bbolt file catalog.v1.db, with these buckets:
//
//	records  an object's key -> a Record
//	indexes  an object's key -> an encoded media.Index
//	ladders  a folder        -> a Record
//	lineups  an asset group's key  -> the asset group
//	cues     an asset group's key  -> the cues of each of its sidecars
//	meta     "counts"        -> the Counts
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

	errDamaged = errors.New("the value is missing or fails its checksum")
)

// Counts says how many titles are in each stored state.
type Counts struct {
	Pending int `json:"pending"`
	Ready   int `json:"ready"`
	Failed  int `json:"failed"`
}

func (n *Counts) add(s State, delta int) {
	switch s {
	case Pending, Indexing:
		n.Pending += delta
	case Ready:
		n.Ready += delta
	case Failed:
		n.Failed += delta
	}
}

// store keeps records and indexes across restarts. What it cannot read counts
// as absent, since all of it can be rebuilt from the archive.
type store struct{ db *database }

// Exists reports whether a catalogue has been kept in a state folder.
func Exists(state string) bool {
	_, err := os.Stat(filepath.Join(state, storeFile))
	return err == nil
}

func openStore(folder string, log *slog.Logger) (*store, error) {
	db, err := openDatabase(filepath.Join(folder, storeFile), log, recordsBucket, indexesBucket, laddersBucket, groupsBucket, cuesBucket, metaBucket)
	return &store{db: db}, err
}

func (s *store) close() error { return s.db.close() }

// get decodes one value, and reports whether there is a sound one.
func (s *store) get(bucket []byte, key string, v any) bool {
	return s.db.view(func(tx *bbolt.Tx) error {
		return getJSON([]byte(key), tx.Bucket(bucket).Get([]byte(key)), v)
	}) == nil
}

func (s *store) record(key string) (r Record, ok bool) {
	r.Key = key
	ok = s.get(recordsBucket, key, &r)
	return r, ok
}

func (s *store) index(key string) (*media.Index, error) {
	index := new(media.Index)
	return index, s.db.view(func(tx *bbolt.Tx) error {
		encoded, err := unseal([]byte(key), tx.Bucket(indexesBucket).Get([]byte(key)))
		if err != nil {
			return err
		}
		return index.UnmarshalBinary(encoded)
	})
}

// indexSize returns how many bytes a key's stored index has.
func (s *store) indexSize(key string) (size int64) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		size = int64(len(tx.Bucket(indexesBucket).Get([]byte(key))))
		return nil
	})
	return size
}

func (s *store) counts() (n Counts) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		n = readCounts(tx)
		return nil
	})
	return n
}

// header is like record, at a fraction of the cost.
func (s *store) header(key string) (b recordHeader, ok bool) {
	err := s.db.view(func(tx *bbolt.Tx) (err error) {
		b, err = readHeader([]byte(key), tx.Bucket(recordsBucket).Get([]byte(key)))
		return err
	})
	return b, err == nil
}

// page returns up to scanBatch of a bucket's records whose keys have a prefix and
// sort after a given one.
func (s *store) page(bucket []byte, prefix, after string) (headers []recordHeader) {
	_ = s.db.view(func(tx *bbolt.Tx) error {
		cursor := tx.Bucket(bucket).Cursor()
		k, v := cursor.Seek([]byte(max(prefix, after+"\x00")))
		for ; k != nil && bytes.HasPrefix(k, []byte(prefix)) && len(headers) < scanBatch; k, v = cursor.Next() {
			if b, err := readHeader(k, v); err == nil {
				headers = append(headers, b)
			}
		}
		return nil
	})
	return headers
}

// all yields the records of every page. It holds no transaction while the
// caller runs.
func (s *store) all(ctx context.Context, bucket []byte, prefix string) iter.Seq[recordHeader] {
	return func(yield func(recordHeader) bool) {
		for after := ""; ; {
			headers := s.page(bucket, prefix, after)
			for _, b := range headers {
				if ctx.Err() != nil || !yield(b) {
					return
				}
				after = b.key
			}
			if len(headers) < scanBatch {
				return
			}
		}
	}
}

// put stores a record, with its index if it is ready.
func (s *store) put(r Record, index *media.Index) (err error) {
	var encoded []byte
	if index != nil {
		if encoded, err = index.MarshalBinary(); err != nil {
			return err
		}
	}
	return s.update(func(w *writer) error { return w.put(r, encoded) })
}

// add stores those of the records whose keys are new.
func (s *store) add(records []Record) error {
	return s.update(func(w *writer) error {
		for _, r := range records {
			if w.state(r.Key) != "" {
				continue
			}
			if err := w.put(r, nil); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *store) remove(key string) error {
	return s.update(func(w *writer) error {
		return errors.Join(w.remove(key), removeGroup(w.records.Tx(), []byte(key)))
	})
}

// recount puts the counts right after a record has been damaged, and so lost.
func (s *store) recount() {
	s.db.lapsed.Store(true)
	_ = s.db.update(func(tx *bbolt.Tx) error { // the next listing tries again
		return putJSON(tx.Bucket(metaBucket), countsKey, countRecords(tx))
	})
}

func (s *store) update(change func(*writer) error) error {
	return s.db.update(func(tx *bbolt.Tx) error {
		w := &writer{records: tx.Bucket(recordsBucket), indexes: tx.Bucket(indexesBucket), counts: readCounts(tx)}
		if err := change(w); err != nil {
			return err
		}
		return putJSON(tx.Bucket(metaBucket), countsKey, w.counts)
	})
}

// writer changes records, and keeps the indexes and the counts in step.
type writer struct {
	records, indexes *bbolt.Bucket
	counts           Counts
}

func (w *writer) state(key string) State {
	b, _ := readHeader([]byte(key), w.records.Get([]byte(key)))
	return b.state
}

func (w *writer) remove(key string) error {
	w.counts.add(w.state(key), -1)
	return errors.Join(w.records.Delete([]byte(key)), w.indexes.Delete([]byte(key)))
}

func (w *writer) put(r Record, index []byte) error {
	key := []byte(r.Key)
	err := w.remove(r.Key)
	if index != nil {
		err = errors.Join(err, w.indexes.Put(key, seal(key, index)))
	}
	w.counts.add(r.State, 1)
	return errors.Join(err, putJSON(w.records, key, r))
}

func readCounts(tx *bbolt.Tx) (n Counts) {
	if getJSON(countsKey, tx.Bucket(metaBucket).Get(countsKey), &n) == nil {
		return n
	}
	return countRecords(tx)
}

func countRecords(tx *bbolt.Tx) (n Counts) {
	cursor := tx.Bucket(recordsBucket).Cursor()
	for k, v := cursor.First(); k != nil; k, v = cursor.Next() {
		b, _ := readHeader(k, v)
		n.add(b.state, 1)
	}
	return n
}

func decodeRecord(key, sealed []byte) (Record, error) {
	r := Record{Key: string(key)}
	err := getJSON(key, sealed, &r)
	return r, err
}

func putJSON(b *bbolt.Bucket, key []byte, v any) error {
	value, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return b.Put(key, seal(key, value))
}

func getJSON(key, sealed []byte, v any) error {
	value, err := unseal(key, sealed)
	if err != nil {
		return err
	}
	return json.Unmarshal(value, v)
}

func seal(key, value []byte) []byte {
	return binary.BigEndian.AppendUint32(value, sealOf(key, value))
}

func unseal(key, sealed []byte) ([]byte, error) {
	end := len(sealed) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(sealed[end:]) != sealOf(key, sealed[:end]) {
		return nil, errDamaged
	}
	return sealed[:end], nil
}

func sealOf(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}
