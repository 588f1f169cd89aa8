package cluster

import (
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"slices"
	"sync"

	"origin/internal/cluster/pins"
	"origin/internal/statefile"
)

// stateFile is in format 1: a stateRecord as JSON. It lets a node start while etcd
// is unreachable, keeps it from repeating purges, and holds the commands that are
// not yet published.
const stateFile = "cluster.v1.json"

type stateRecord struct {
	Name    string         `json:"name"`
	Members []Member       `json:"members"`
	Applied pins.Mark      `json:"obeyed"`
	Unsent  []unsentRecord `json:"unsent,omitempty"`
}

type unsentRecord struct {
	Key    string `json:"key"`
	Purged bool   `json:"purged,omitempty"`
}

// stateStore writes the state file.
type stateStore struct {
	file, name string
	members    *members
	commands   *pins.Queue
	log        *slog.Logger
	mu         sync.Mutex // keeps an older state from being written last
}

// readState returns an empty record if the file is damaged or is another cluster's.
func readState(file, name string, log *slog.Logger) (r stateRecord) {
	err := statefile.ReadJSON(file, &r)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Warn("cannot read the last membership; waiting for etcd's", "file", file, "err", err)
	}
	if err != nil || r.Name != name {
		return stateRecord{}
	}
	r.Members = slices.DeleteFunc(r.Members, func(m Member) bool { return !m.valid() })
	return r
}

func (s *stateStore) save() {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := stateRecord{Name: s.name, Members: []Member{}}
	r.Applied, _ = s.commands.Applied()
	for key, purged := range s.commands.Unsent() {
		r.Unsent = append(r.Unsent, unsentRecord{key, purged})
	}
	for _, p := range s.members.peers() {
		r.Members = append(r.Members, *p.member.Load())
	}
	data, err := json.Marshal(r)
	if err == nil {
		err = statefile.Write(s.file, data)
	}
	if err != nil {
		s.log.Warn("cannot save the membership", "file", s.file, "err", err)
	}
}
