package config

import (
	"fmt"
	"path/filepath"
	"strings"
)

// A folder is a setting that names a directory.
type folder struct {
	key, path string
	real      string // absolute, with links followed; empty if the setting is unusable
}

// folders keeps the archive apart from all that the server writes, which would
// otherwise be listed as titles or take the titles along when deleted. It keeps
// disks apart too, since each has a budget of its own. The state may share a
// folder with a disk.
func (c *checker) folders(cfg Config) {
	var archive folder
	if !strings.Contains(cfg.Archive.URL, "://") {
		archive = c.folder("archive.url", cfg.Archive.URL)
	}
	c.apart(archive, c.folder("state", cfg.State))

	if cfg.Cache.Trace != "" { // in the archive, anyone could download it
		c.apart(archive, c.folder("cache.trace", cfg.Cache.Trace))
	}

	earlier := []folder{archive}
	if path := cfg.Derive.Store; path != "" && !strings.Contains(path, "://") {
		store := c.folder("derive.store", path)
		c.apart(archive, store)
		earlier = append(earlier, store)
	}
	for i, d := range cfg.Cache.Disks {
		disk := c.folder(fmt.Sprintf("cache.disks[%d].path", i), d.Path)
		for _, other := range earlier {
			c.apart(other, disk)
		}
		earlier = append(earlier, disk)
	}
}

func (c *checker) folder(key, path string) folder {
	abs, err := filepath.Abs(path)
	switch {
	case path == "":
		c.failf(key, "must name a folder")
	case path == "~" || strings.HasPrefix(path, "~/"):
		c.failf(key, "only a shell expands the ~ in %q; write the whole path", path)
	case strings.Contains(path, "://"):
		c.failf(key, "must be a local folder, not a URL")
	case err != nil:
		c.failf(key, "resolve %q: %w", path, err)
	default:
		return folder{key, path, followLinks(abs)}
	}
	return folder{}
}

func (c *checker) apart(a, b folder) {
	if a.real == "" || b.real == "" {
		return
	}
	if c.blame(a.key, b.key) == b.key {
		a, b = b, a
	}
	var relation string
	switch {
	case a.real == b.real:
		relation = "is the same folder as"
	case a.holds(b):
		relation = "holds"
	case b.holds(a):
		relation = "is inside"
	default:
		return
	}
	c.failf(a.key, "%q %s %s (%q); move one of them out of the other", a.path, relation, b.key, b.path)
}

func (f folder) holds(other folder) bool {
	rel, err := filepath.Rel(f.real, other.real)
	return err == nil && filepath.IsLocal(rel)
}

// followLinks resolves the links in as much of an absolute path as exists.
func followLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	return filepath.Join(followLinks(parent), filepath.Base(path))
}
