package catalog

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
)

// Clone stores what is known of a ready title under further keys, whose objects
// must be copies of its own. It lets a benchmark make in seconds a catalogue that
// would take long to index. No origin may be using the state folder.
func Clone(state, key string, keys []string) error {
	s, err := openStore(state, slog.Default())
	if err != nil {
		return err
	}
	return errors.Join(s.clone(key, keys), s.close())
}

func (s *store) clone(key string, keys []string) error {
	r, _ := s.record(key)
	index, err := s.index(key)
	if err != nil {
		return fmt.Errorf("read the index of %q: %w", key, err)
	}
	encoded, err := index.MarshalBinary()
	for some := range slices.Chunk(keys, scanBatch) {
		err = errors.Join(err, s.update(func(w *writer) (err error) {
			for _, r.Key = range some {
				err = errors.Join(err, w.put(r, slices.Clip(encoded))) // sealing appends to it
			}
			return err
		}))
	}
	return err
}
