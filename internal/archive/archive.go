// Package archive reads the store of source files: an S3 bucket, or a directory.
// Both keep the contracts written on [Archive] and [Writer], under the same tests.
// No SDK type leaves this package.
package archive

import (
	"context"
	"errors"
	"io"
	"iter"
	"time"
)

// Any error other than these three means that the archive could not respond. It
// says nothing about the object, so a caller should keep what it knows.
var (
	// ErrNotFound means that the archive responded, and holds no object by that
	// key. That includes a key that is invalid or leads outside the archive,
	// a folder, and anything that is not a regular file.
	ErrNotFound = errors.New("no such object in the archive")

	// ErrChanged means that the key no longer holds the version asked for. Some S3
	// servers give it to a Read of a deleted object too, so only Stat tells which it was.
	ErrChanged = errors.New("the object has changed in the archive")

	// ErrCold means that an object cannot be read until it is restored. It is listed and
	// looked up like any other, and a restore does not change its version.
	ErrCold = errors.New("the object is in cold storage, such as Glacier or an archive tier of Intelligent-Tiering; restore it, and it will play")
)

// An Object is one version of what a key holds.
type Object struct {
	// Key is a slash-separated path below the archive's folder or prefix.
	Key  string
	Size int64
	// ETag changes whenever the content does. It is never empty, has no
	// quotes, and is the same from List and from Stat.
	ETag     string
	Modified time.Time
	// Headers are known only to Stat, and only in a bucket.
	Headers Headers

	// VersionID is empty unless the caller has got it from a [Versioned] archive. It lets Read
	// find the object's bytes once the key has another ETag: in a bucket if it is Noncurrent,
	// and in a directory if only the file's links, mode or owner have changed.
	VersionID string
	// Noncurrent says that the caller knows the object to be replaced, and still wants it. A
	// bucket then reads it by its version id, which it looks for if need be.
	Noncurrent bool
}

// Headers are what an object was uploaded with, for those who download it. Each may be empty.
type Headers struct {
	// ContentEncoding is how the stored bytes are encoded. Read does not decode them.
	ContentEncoding string
	CacheControl    string
}

// An Archive is a read-only set of objects. It is safe for concurrent use, and
// retries what is worth retrying, so its callers should not.
type Archive interface {
	// List yields every object once, in any order and in bounded memory.
	// An error comes last, and means that the listing is incomplete.
	List(ctx context.Context) iter.Seq2[Object, error]

	// ListDir returns the objects whose keys start with prefix and have no slash
	// after it, in order of key. It costs little however large the archive is,
	// and returns ErrTooMany if there are more than MaxListDir.
	ListDir(ctx context.Context, prefix string) ([]Object, error)

	// Stat returns the version that key holds now.
	Stat(ctx context.Context, key string) (Object, error)

	// Read returns length bytes of obj from offset on. The reader gives exactly
	// those bytes of that version, or a prefix of them and then an error.
	// It lives no longer than ctx, and belongs to one goroutine: to interrupt
	// it, cancel ctx. Read does not use obj.Modified.
	Read(ctx context.Context, obj Object, offset, length int64) (io.ReadCloser, error)

	// Close releases idle connections. Readers are closed by their owners.
	Close() error
}
