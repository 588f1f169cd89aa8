package catalog

import (
	"bytes"
	"errors"
	"strings"

	"go.etcd.io/bbolt"

	"origin/internal/archive"
	"origin/internal/media"
)

// group returns nil if none is stored. The caller holds the key's lock.
func (s *store) group(key string) *assetGroup {
	l := &assetGroup{key: key}
	var cues [][]media.Cue
	if !s.get(groupsBucket, key, l) || !s.get(cuesBucket, key, &cues) || len(cues) != len(l.Sidecars) {
		return nil
	}
	for i, sidecar := range l.Sidecars {
		sidecar.Cues = cues[i]
	}
	return l
}

// sidecars returns those of an asset group, without their cues.
func (s *store) sidecars(key string) []*Sidecar {
	var l assetGroup
	s.get(groupsBucket, key, &l)
	return l.Sidecars
}

// putGroup stores an asset group, or removes one that is empty.
func (s *store) putGroup(l *assetGroup) error {
	return s.db.update(func(tx *bbolt.Tx) error {
		key := []byte(l.key)
		if l.isEmpty() {
			return removeGroup(tx, key)
		}
		var cues [][]media.Cue
		for _, sidecar := range l.Sidecars {
			cues = append(cues, sidecar.Cues)
		}
		return errors.Join(putJSON(tx.Bucket(groupsBucket), key, l), putJSON(tx.Bucket(cuesBucket), key, cues))
	})
}

func removeGroup(tx *bbolt.Tx, key []byte) error {
	return errors.Join(tx.Bucket(groupsBucket).Delete(key), tx.Bucket(cuesBucket).Delete(key))
}

func (s *store) ladder(folder string) (r Record, ok bool) {
	r.Key = folder
	ok = s.get(laddersBucket, folder, &r)
	return r, ok
}

// putLadder stores a ladder's record, or for nil removes it.
func (s *store) putLadder(folder string, r *Record) error {
	return s.db.update(func(tx *bbolt.Tx) error {
		if r == nil {
			return tx.Bucket(laddersBucket).Delete([]byte(folder))
		}
		return putJSON(tx.Bucket(laddersBucket), []byte(folder), r)
	})
}

// videos returns up to limit keys of the titles directly in a folder, of those
// that look like media.
func (s *store) videos(folder string, limit int) (keys []string) {
	s.listDir(folderKey(folder), func(key string) bool {
		if looksLikeMedia(key) {
			keys = append(keys, key)
		}
		return len(keys) < limit
	})
	return keys
}

// withStem returns the keys of the titles that are a stem and an extension.
func (s *store) withStem(stem string) (keys []string) {
	s.listDir(stem+".", func(key string) bool {
		if !strings.Contains(key[len(stem)+1:], ".") && looksLikeMedia(key) {
			keys = append(keys, key)
		}
		return true
	})
	return keys
}

// listDir is to the records what archive.ListDir is to objects. It stops early if
// visit returns false, or among too many names.
func (s *store) listDir(prefix string, visit func(key string) bool) {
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
