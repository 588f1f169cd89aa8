package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/minio/minio-go/v7"
)

const (
	// nullVersion is the id of an object that was stored while versioning was off. Each such
	// object has it in turn, so it does not stand for any bytes.
	nullVersion = "null"
	// maxListedVersions bounds the search for an id. S3 lists a key's newest version first.
	maxListedVersions = 1000
)

func (b *bucket) VersionID(_ context.Context, obj Object) (string, error) {
	if id, _ := b.versions.get(obj.Key, obj.ETag); id != nullVersion {
		return id, nil
	}
	return "", nil
}

// noteVersion remembers the id that a response has given for an object.
func (b *bucket) noteVersion(obj Object, info minio.ObjectInfo) {
	b.versions.put(obj.Key, obj.ETag, cmp.Or(info.VersionID, nullVersion))
}

// findVersion returns the id by which to read a noncurrent object, or "" if there is none.
func (b *bucket) findVersion(ctx context.Context, obj Object) (id string, _ error) {
	if id, known := b.versions.get(obj.Key, obj.ETag); known || obj.VersionID != "" {
		return cmp.Or(id, obj.VersionID), nil
	}
	ctx, retry := b.begin(ctx, opList)
	err := retry.run(ctx, b.client, func(s3 *minio.Core) (err error) {
		if id, err = b.listVersion(ctx, s3, obj); refusesVersions(err) {
			return nil
		}
		return err
	})
	if err == nil {
		b.versions.put(obj.Key, obj.ETag, id)
	}
	return id, err
}

func (b *bucket) listVersion(ctx context.Context, s3 *minio.Core, obj Object) (string, error) {
	name, listed := b.prefix+obj.Key, 0
	for info := range s3.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: name, WithVersions: true}) {
		switch listed++; {
		case info.Err != nil:
			return "", info.Err
		case info.Key != name, listed > maxListedVersions: // a key comes before the longer ones that it begins
			return "", nil
		case !info.IsDeleteMarker && info.Size == obj.Size && etagOf(info.ETag, info.Size, info.LastModified) == obj.ETag:
			return info.VersionID, nil
		}
	}
	return "", ctx.Err() // minio-go ends a cancelled listing as if it were complete
}

// refusesVersions reports whether a request about versions has failed for good: the version
// has expired, the server has no versioning, or the policy does not allow it.
func refusesVersions(err error) bool {
	switch r, refused := errors.AsType[minio.ErrorResponse](err); {
	case !refused, otherRegion(err, "") != "":
		return false
	case r.StatusCode == http.StatusForbidden:
		return r.Code == "AccessDenied" || r.Code == "InvalidObjectState"
	case r.StatusCode == http.StatusBadRequest:
		return r.Code != "ExpiredToken" && r.Code != "InvalidToken" && r.Code != "RequestTimeout"
	default:
		return r.StatusCode != http.StatusUnauthorized && !transient(r.StatusCode)
	}
}

// versionGone is the error of a read by version id that refusesVersions.
func versionGone(err error) error {
	if minio.ToErrorResponse(err).Code == "AccessDenied" {
		return fmt.Errorf("%w; allow s3:GetObjectVersion, so that viewings can finish on the old version", ErrChanged)
	}
	return ErrChanged
}
