package cluster

import (
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"origin/internal/statefile"
)

// stateFile is in format 1: a stateRecord as JSON. It lets a node start while etcd
// is out of reach, spares it purges that it has done, and keeps the orders that
// etcd has yet to hear of.
const stateFile = "cluster.v1.json"

type stateRecord struct {
	Name    string         `json:"name"`
	Members []Member       `json:"members"`
	Obeyed  mark           `json:"obeyed"`
	Unsent  []unsentRecord `json:"unsent,omitempty"`
}

type unsentRecord struct {
	Key    string `json:"key"`
	Purged bool   `json:"purged,omitempty"`
}

func (c *Cluster) restore() {
	r := readState(filepath.Join(c.State, stateFile), c.Name, c.Log)
	c.commands.mark = r.Obeyed
	for _, command := range r.Unsent {
		c.commands.keepUnsent(command.Key, command.Purged)
	}
	c.updateView() // there is a view before any peer is called
	for _, m := range r.Members {
		c.register(m)
	}
	c.updateView()
}

// readState returns nothing of a file that is damaged, or another cluster's.
func readState(file, name string, log *slog.Logger) (r stateRecord) {
	data, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Warn("cannot read the last membership; waiting for etcd's", "file", file, "err", err)
	}
	if err != nil || r.Name != name {
		return stateRecord{}
	}
	r.Members = slices.DeleteFunc(r.Members, func(m Member) bool { return !m.valid() })
	return r
}

func (c *Cluster) save() {
	c.saving.Lock()
	defer c.saving.Unlock()
	r := stateRecord{Name: c.Name, Members: []Member{}}
	r.Obeyed, _ = c.commands.applied()
	for key, purged := range c.commands.allUnsent() {
		r.Unsent = append(r.Unsent, unsentRecord{key, purged})
	}
	for _, p := range c.members.peers() {
		r.Members = append(r.Members, *p.member.Load())
	}
	file := filepath.Join(c.State, stateFile)
	data, err := json.Marshal(r)
	if err == nil {
		err = statefile.Write(file, data)
	}
	if err != nil {
		c.Log.Warn("cannot save the membership", "file", file, "err", err)
	}
}
