package volume

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Mount returns where the file system was mounted when the folder was last opened.
func (v *Volume) Mount() string {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.mount
}

// SetMount makes Open expect the file system at a mount point.
func (v *Volume) SetMount(mount string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.mount = mount
}

// unmounted fails if the file system that the folder was on has gone from its
// mount point, since the cache would then fill the one below. It passes if there
// is a cache folder there, which the operator has moved or made. A disk that is
// unmounted while in use does not fall back on a cache that an earlier process left there.
func (v *Volume) unmounted(mount string, inUse bool) error {
	root := Resolve(v.Root)
	if mount == "" || !Within(root, mount) || Within(mountPoint(root), mount) {
		return nil
	}
	if exists(root) && (!inUse || !exists(v.lockPath())) {
		return nil
	}
	return fmt.Errorf("nothing is mounted on %s; mount the disk, or to use the file system below it, make the empty folder %s", mount, v.Root)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Within reports whether a path is a folder or lies under it.
func Within(path, folder string) bool {
	return strings.HasPrefix(path+"/", strings.TrimSuffix(folder, "/")+"/")
}

// Resolve returns an absolute path with no links in it, as far as it exists.
func Resolve(path string) string {
	path = Absolute(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(Resolve(parent), filepath.Base(path))
	}
	return path
}

// Absolute is filepath.Abs, or the path as it is if that fails.
func Absolute(path string) string {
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
