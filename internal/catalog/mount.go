package catalog

import (
	"context"
	"fmt"
	"io"
	"strings"

	"origin/internal/archive"
)

// What is derived from an upload has a key below the upload's own:
//
//	{key}//{source}/{a track's key in the derived store}
//	{key}//{source}/silent     the upload itself, indexed without its audio
//
// No object's key holds two slashes in a row. {source} is the upload's chunks.Source, so
// nothing that came of one version is taken for another's.
const (
	derivedMark = "//"
	silentName  = "silent"
)

func derivedPrefix(original Object) string {
	return fmt.Sprintf("%s%s%016x/", original.Key, derivedMark, uint64(original.Source))
}

// splitDerived returns the key of an upload, and for a derived key what follows {source}.
func splitDerived(key string) (original, name string) {
	original, rest, _ := strings.Cut(key, derivedMark)
	_, name, _ = strings.Cut(rest, "/")
	return original, name
}

func isDerived(key string) bool { return strings.Contains(key, derivedMark) }

func isSilent(key string) bool {
	_, name := splitDerived(key)
	return name == silentName
}

// Original returns the key of the upload that the object is, or was derived from. That is
// the key which tokens, content keys, labels and other nodes know it by.
func (o Object) Original() string {
	original, _ := splitDerived(o.Key)
	return original
}

// IsDerived reports whether the object is other than an upload as it was made.
func (o Object) IsDerived() bool { return isDerived(o.Key) }

// InStore reports whether the object is read from the derived store, and not the archive.
func (o Object) InStore() bool { return inStore(o.Key) }

func inStore(key string) bool { return isDerived(key) && !isSilent(key) }

// Mount returns an archive that can also read the objects of derived titles. It lists and
// looks up only the uploads.
func Mount(uploads, derived archive.Archive) archive.Archive { return mount{uploads, derived} }

type mount struct {
	archive.Archive
	derived archive.Archive
}

func (m mount) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	original, name := splitDerived(o.Key)
	if inStore(o.Key) {
		o.Key = name
		return m.derived.Read(ctx, o, offset, length)
	}
	o.Key = original
	return m.Archive.Read(ctx, o, offset, length)
}
