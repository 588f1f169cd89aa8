package tier

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// unmounted fails if the file system that the folder was on has gone from its
// mount point, since the cache would then fill the one below. It passes if there
// is a cache folder there, which someone has moved or made. But a disk that is
// lost in use does not fall back on what an earlier process left beneath it.
func (d *disk) unmounted(mount string, inUse bool) error {
	root := resolve(d.root)
	if mount == "" || !within(root, mount) || within(mountPoint(root), mount) {
		return nil
	}
	if exists(root) && (!inUse || !exists(d.lockPath())) {
		return nil
	}
	return fmt.Errorf("nothing is mounted on %s; mount the disk, or to use the file system below it, make the empty folder %s", mount, d.root)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func within(path, folder string) bool {
	return strings.HasPrefix(path+"/", strings.TrimSuffix(folder, "/")+"/")
}

// resolve returns an absolute path with no links in it, as far as it exists.
func resolve(path string) string {
	path = absolute(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolve(parent), filepath.Base(path))
	}
	return path
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

// mountPoint returns the topmost folder of the file system on which a resolved
// path is, or would be made.
func mountPoint(path string) string {
	parent := filepath.Dir(path)
	var own, above syscall.Stat_t
	if parent == path || syscall.Stat(path, &own) == nil && (syscall.Stat(parent, &above) != nil || above.Dev != own.Dev) {
		return path
	}
	return mountPoint(parent)
}
