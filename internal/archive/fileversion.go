package archive

import (
	"context"
	"fmt"
	"io/fs"
	"time"

	"origin/internal/clock"
)

// kernelTick exceeds the step of the clock that stamps files, which is up to 10 ms.
const kernelTick = 20 * time.Millisecond

// A fileVersion tells one content of a file from the next without reading it.
// Size and modification time are not enough: cp -p and rsync set the time back.
type fileVersion struct {
	size              int64
	modified, changed int64 // nanoseconds since 1970
	inode             uint64
}

func versionOf(info fs.FileInfo) fileVersion {
	inode, changed := inodeOf(info)
	return fileVersion{size: info.Size(), modified: info.ModTime().UnixNano(), changed: changed, inode: inode}
}

func (v fileVersion) etag() string {
	return fmt.Sprintf("%x-%x-%x-%x", v.size, uint64(v.modified), uint64(v.changed), v.inode)
}

// settle waits, for a fresh file, until the clock's tick has passed. Two writes within one
// tick get the same timestamp, but no write can have this version afterwards.
func (v fileVersion) settle(ctx context.Context) error {
	if age := time.Since(time.Unix(0, v.changed)); age.Abs() < kernelTick {
		return clock.Sleep(ctx, kernelTick-age)
	}
	return nil
}

// describeFile returns the Object for a regular file.
func describeFile(ctx context.Context, key string, info fs.FileInfo) (Object, error) {
	v := versionOf(info)
	if err := v.settle(ctx); err != nil {
		return Object{}, err
	}
	// The date is a validator in HTTP, so it too must move whenever the content does.
	return Object{Key: key, Size: v.size, ETag: v.etag(), Modified: time.Unix(0, v.changed).UTC()}, nil
}
