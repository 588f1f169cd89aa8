package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
)

var (
	// ErrExists means that a key is taken, and that Put was not asked to replace it.
	ErrExists = errors.New("the archive already holds an object by this key")

	// ErrClash means that a key conflicts with a file or folder that a directory already has.
	// Some S3 servers keep a bucket in one.
	ErrClash = errors.New("a directory cannot have a file and a folder by one name; choose another key")
	// ErrInvalidKey means that no object can have a key.
	ErrInvalidKey = fmt.Errorf(`a key is a UTF-8 path of at most %d bytes, with no empty, "." or ".." part`, maxKeyLength)
)

// A Writer changes an archive. Serving needs none, so that a read-only bucket
// is enough for it. A Writer is safe for concurrent use.
type Writer interface {
	// Put stores all of body under key, in bounded memory. The object appears
	// whole or not at all: until Put succeeds the key holds what it held before,
	// even if the process is killed. An error from body is wrapped. A taken key
	// is refused before body is read, and again when the object would appear.
	// If a bucket's reply is lost and its ETag does not show whose object it
	// holds, Put can fail although the object has appeared.
	Put(ctx context.Context, key string, body io.Reader, o PutOptions) error

	// Delete removes an object, or returns ErrNotFound.
	Delete(ctx context.Context, key string) error
}

// Writable is an archive with its Writer.
type Writable interface {
	Archive
	Writer
}

// PutOptions qualify a Put.
type PutOptions struct {
	// Size is the length of the body, and any other length is then an error.
	// Zero or less means that it is not known.
	Size int64
	// Replace allows an existing object to be overwritten.
	Replace bool
	// Stored, if set, is given the Key, Size and ETag of the object that a Put has stored, which
	// another writer may have replaced by then. It is left alone if the archive does not say.
	Stored *Object
}

func (o PutOptions) report(key string, size int64, etag string) {
	if o.Stored != nil && etag != "" {
		*o.Stored = Object{Key: key, Size: size, ETag: etag}
	}
}

// vacant returns ErrExists if a Put must not go ahead.
func (o PutOptions) vacant(ctx context.Context, a Archive, key string) error {
	if o.Replace {
		return nil
	}
	switch _, err := a.Stat(ctx, key); {
	case err == nil:
		return ErrExists
	case errors.Is(err, ErrNotFound):
		return nil
	default:
		return err
	}
}

// An intake is the body of a Put. It gives io.EOF only at the true end, and
// wraps every other error, so that io.ReadFull cannot pass off a body that was
// cut short as a short last part.
type intake struct {
	ctx        context.Context
	body       io.Reader
	size, read int64
}

func (in *intake) Read(p []byte) (int, error) {
	if err := in.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := in.body.Read(p)
	in.read += int64(n)
	ended := err == io.EOF
	switch {
	case in.size > 0 && (in.read > in.size || ended && in.read < in.size):
		return 0, fmt.Errorf("the upload is not the %d bytes that were announced", in.size)
	case err != nil && !ended:
		return 0, fmt.Errorf("read the upload: %w", err)
	}
	return n, err
}
