package store

import (
	"errors"

	"go.etcd.io/bbolt"

	"origin/internal/media"
	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

// A Group is an asset group: the files that belong together under one key.
type Group struct {
	// Media are the keys of what may be a folder's renditions and dubs, or a video's dubs.
	Media     []string   `json:"videos,omitempty"`
	Sidecars  []*Sidecar `json:"sidecars,omitempty"`
	TitleFile *TitleFile `json:"title_file,omitempty"`
	Poster    string     `json:"poster,omitempty"` // the key of an image
}

// IsEmpty reports whether the group has no files.
func (g Group) IsEmpty() bool {
	return len(g.Media)+len(g.Sidecars) == 0 && g.TitleFile == nil && g.Poster == ""
}

// Stated returns what the group's title file says, which is nothing if it has none or a bad one.
func (g Group) Stated() titlefile.File {
	if g.TitleFile == nil {
		return titlefile.File{}
	}
	return g.TitleFile.File
}

// A TitleFile is one version of the title.yaml in a group's folder. It is immutable.
type TitleFile struct {
	Key string `json:"key"`
	ID  int64  `json:"id"` // as a Sidecar's
	titlefile.File
	Mistake  string   `json:"mistake,omitempty"` // why it could not be parsed
	Warnings []string `json:"warnings,omitempty"`
}

// A Sidecar is one version of a subtitle file. It is immutable.
type Sidecar struct {
	Key string `json:"key"`
	// ID stands for the key and the version, the same on every node. It is zero
	// if the file could not be read, so that the next folder scan tries again.
	ID int64 `json:"id"`
	sidecar.Label
	Warnings []string    `json:"warnings,omitempty"`
	Cues     []media.Cue `json:"-"` // in the video's own time; none if the file is bad
}

// Group returns a key's asset group, with the cues of its sidecars. It reads in two
// transactions, so the caller must not let it overlap a PutGroup of the same key.
func (s *Store) Group(key string) (g Group, ok bool) {
	var cues [][]media.Cue
	if !s.get(groupsBucket, key, &g) || !s.get(cuesBucket, key, &cues) || len(cues) != len(g.Sidecars) {
		return Group{}, false
	}
	for i, sidecar := range g.Sidecars {
		sidecar.Cues = cues[i]
	}
	return g, true
}

// Outline returns an asset group without its cues. It is empty if there is none.
func (s *Store) Outline(key string) (g Group) {
	s.get(groupsBucket, key, &g)
	return g
}

// PutGroup stores an asset group, or removes one that is empty.
func (s *Store) PutGroup(key string, g Group) error {
	return s.db.update(func(tx *bbolt.Tx) error {
		key := []byte(key)
		if g.IsEmpty() {
			return removeGroup(tx, key)
		}
		var cues [][]media.Cue
		for _, sidecar := range g.Sidecars {
			cues = append(cues, sidecar.Cues)
		}
		return errors.Join(putJSON(tx.Bucket(groupsBucket), key, g), putJSON(tx.Bucket(cuesBucket), key, cues))
	})
}

func removeGroup(tx *bbolt.Tx, key []byte) error {
	return errors.Join(tx.Bucket(groupsBucket).Delete(key), tx.Bucket(cuesBucket).Delete(key))
}
