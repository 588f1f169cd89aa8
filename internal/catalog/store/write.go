package store

import (
	"errors"
	"slices"

	"go.etcd.io/bbolt"

	"origin/internal/media"
)

// Put stores records in one transaction, each with the index unless that is nil.
func (s *Store) Put(index *media.Index, records ...Record) (err error) {
	var encoded []byte
	if index != nil {
		if encoded, err = index.MarshalBinary(); err != nil {
			return err
		}
	}
	if len(records) > 1 {
		encoded = slices.Clip(encoded) // so that each seal appends to a copy
	}
	return s.update(func(w *writer) (err error) {
		for _, r := range records {
			err = errors.Join(err, w.put(r, encoded))
		}
		return err
	})
}

// Amend changes a title's record but not its state, if it has a given version. The index stays.
func (s *Store) Amend(key, version string, change func(*Record)) error {
	return s.update(func(w *writer) error {
		records, _ := w.buckets(key)
		r, err := decodeRecord([]byte(key), records.Get([]byte(key)))
		if err != nil || r.Version != version {
			return nil //nolint:nilerr // what cannot be read counts as absent
		}
		change(&r)
		return putJSON(records, []byte(key), r)
	})
}

// Add stores those of the records whose keys are new.
func (s *Store) Add(records []Record) error {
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

// Remove deletes a title's record, index and asset group.
func (s *Store) Remove(key string) error {
	return s.update(func(w *writer) error {
		return errors.Join(w.remove(key), removeGroup(w.tx, []byte(key)))
	})
}

// Recount corrects the counts, which are wrong once a damaged record has been lost.
func (s *Store) Recount() {
	s.db.lapsed.Store(true)
	_ = s.db.update(func(tx *bbolt.Tx) error { // the next listing tries again
		return putJSON(tx.Bucket(metaBucket), countsKey, countRecords(tx))
	})
}

func (s *Store) update(change func(*writer) error) error {
	return s.db.update(func(tx *bbolt.Tx) error {
		w := &writer{tx: tx, counts: readCounts(tx)}
		if err := change(w); err != nil {
			return err
		}
		return putJSON(tx.Bucket(metaBucket), countsKey, w.counts)
	})
}

// writer changes records, and keeps the indexes and the counts in step.
type writer struct {
	tx     *bbolt.Tx
	counts Counts
}

func (w *writer) buckets(key string) (records, indexes *bbolt.Bucket) {
	r, i := bucketsOf(key)
	return w.tx.Bucket(r), w.tx.Bucket(i)
}

func (w *writer) state(key string) State {
	records, _ := w.buckets(key)
	b, _ := readHeader([]byte(key), records.Get([]byte(key)))
	return b.State
}

func (w *writer) count(key string, s State, delta int) {
	if !isDerived(key) {
		w.counts.Add(s, delta)
	}
}

func (w *writer) remove(key string) error {
	w.count(key, w.state(key), -1)
	records, indexes := w.buckets(key)
	return errors.Join(records.Delete([]byte(key)), indexes.Delete([]byte(key)))
}

func (w *writer) put(r Record, index []byte) error {
	key := []byte(r.Key)
	records, indexes := w.buckets(r.Key)
	err := w.remove(r.Key)
	if index != nil {
		err = errors.Join(err, indexes.Put(key, seal(key, index)))
	}
	w.count(r.Key, r.State, 1)
	return errors.Join(err, putJSON(records, key, r))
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
		n.Add(b.State, 1)
	}
	return n
}

// PutLadder stores a ladder's record, or for nil removes it.
func (s *Store) PutLadder(folder string, r *Record) error {
	return s.db.update(func(tx *bbolt.Tx) error {
		if r == nil {
			return tx.Bucket(laddersBucket).Delete([]byte(folder))
		}
		return putJSON(tx.Bucket(laddersBucket), []byte(folder), r)
	})
}
