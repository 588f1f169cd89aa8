package archive

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// A file's change time moves when its bytes do, but also at a hard link, chmod or chown. Its
// VersionID tells the two apart. That has the rest of the ETag, and in place of the change
// time a digest: of the whole file if it is small, and otherwise of its ends, where tags and
// tables are edited in place, and of samples between them.
const (
	wholeDigest   = 16 << 20
	digestEnd     = 1 << 20
	digestSamples = 32
	digestSample  = 16 << 10
)

var errRestamped = fmt.Errorf("%w, as it was being read", ErrChanged)

func (d *directory) VersionID(ctx context.Context, obj Object) (string, error) {
	obj.VersionID = ""
	r := &fileReader{ctx: ctx, directory: d, obj: obj}
	if err := r.open(); err != nil {
		return "", opStat.failed(obj.Key, err)
	}
	defer r.Close()
	id, err := d.versionID(ctx, obj.Key, r.file, r.version)
	if err != nil {
		return "", opStat.failed(obj.Key, err)
	}
	return id, nil
}

// versionID returns the id of an open file, or errRestamped unless it has had v throughout.
func (d *directory) versionID(ctx context.Context, key string, f *os.File, v fileVersion) (string, error) {
	if id, ok := d.versions.get(key, v.etag()); ok {
		return id, nil
	}
	if err := v.settle(ctx); err != nil {
		return "", err
	}
	sum, buffer := sha256.New(), make([]byte, 64<<10)
	for _, s := range digestedSpans(v.size) {
		if _, err := io.CopyBuffer(sum, io.NewSectionReader(f, s.offset, s.length), buffer); err != nil {
			return "", err
		}
	}
	info, err := f.Stat()
	if err != nil {
		return "", err
	}
	if versionOf(info) != v {
		return "", errRestamped
	}
	id := fmt.Sprintf("%s%x", v.idPrefix(), sum.Sum(nil)[:16])
	d.versions.put(key, v.etag(), id)
	return id, nil
}

type span struct{ offset, length int64 }

// digestedSpans must not change, since ids are stored.
func digestedSpans(size int64) []span {
	if size <= wholeDigest {
		return []span{{0, size}}
	}
	spans := []span{{0, digestEnd}}
	for i := range int64(digestSamples) {
		spans = append(spans, span{digestEnd + (size-2*digestEnd)/(digestSamples+1)*(i+1), digestSample})
	}
	return append(spans, span{size - digestEnd, digestEnd})
}

func (v fileVersion) idPrefix() string {
	return fmt.Sprintf("%x-%x-%x-", v.size, uint64(v.modified), v.inode)
}

// accept has the reader go on with the file as it now is, if that still has the bytes asked for.
func (r *fileReader) accept(now fileVersion) error {
	if now.etag() == r.obj.ETag {
		r.version = now
		return nil
	}
	for strings.HasPrefix(r.obj.VersionID, now.idPrefix()) {
		switch id, err := r.directory.versionID(r.ctx, r.obj.Key, r.file, now); {
		case id == r.obj.VersionID:
			r.version = now
			return nil
		case !errors.Is(err, errRestamped): // as when chmod follows chown
			return cmp.Or(err, ErrChanged)
		}
		info, err := r.file.Stat()
		if err != nil {
			return err
		}
		now = versionOf(info)
	}
	return ErrChanged
}
