package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

// A bucket is an archive of the S3 objects below a prefix.
type bucket struct {
	name    string
	prefix  string // empty, or ending in a slash
	client  *client
	writer  *client // with the longer timeouts that writes need
	metrics *metrics

	versions versionIDs
}

func openBucket(o Options) (Writable, error) {
	name, prefix, _ := strings.Cut(strings.TrimPrefix(o.URL, "s3://"), "/")
	if err := s3utils.CheckValidBucketName(name); err != nil {
		return nil, fmt.Errorf("archive.url: %w; write it as s3://bucket/prefix", err)
	}
	if prefix = strings.TrimSuffix(prefix, "/"); prefix != "" {
		if !validKey(prefix) {
			return nil, fmt.Errorf(`archive.url: the prefix %q must be a plain path, with no empty, "." or ".." part`, prefix)
		}
		prefix += "/"
	}
	r, err := findRoute(o)
	if err != nil {
		return nil, err
	}
	credentials := newRenewer(credentialChain{o, r}.find, o.Log)
	c, err := newClient(o, r, credentials)
	if err != nil {
		return nil, err
	}
	o.FirstByteTimeout, o.ProgressTimeout = writeTimeout, writeTimeout
	w, err := newClient(o, r, credentials)
	if err != nil {
		return nil, err
	}
	return &bucket{name: name, prefix: prefix, client: c, writer: w, metrics: newMetrics(o.Metrics)}, nil
}

// begin starts an operation, and returns a context in which its requests are counted.
func (b *bucket) begin(ctx context.Context, op operation) (context.Context, retrier) {
	return withMeter(ctx, op, b.metrics), retrier{op: op, metrics: b.metrics, attempts: maxAttempts}
}

// holds reports whether the archive could have an object by this key. SeaweedFS takes
// a backslash for a slash, so the key must stay inside the prefix when read that way too.
func (b *bucket) holds(key string) bool {
	return validKey(key) && !strings.Contains("/"+strings.ReplaceAll(key, `\`, "/")+"/", "/../") && len(b.prefix)+len(key) <= maxKeyLength
}

func (b *bucket) Stat(ctx context.Context, key string) (Object, error) {
	if !b.holds(key) {
		return Object{}, opStat.failed(key, ErrNotFound)
	}
	ctx, retry := b.begin(ctx, opStat)
	var info minio.ObjectInfo
	err := retry.run(ctx, b.client, func(s3 *minio.Core) (err error) {
		info, err = s3.StatObject(ctx, b.name, b.prefix+key, minio.StatObjectOptions{})
		if err == nil && info.Size < 0 {
			return causedError{causeInvalid, errors.New("the S3 server, or a proxy before it, gave no Content-Length")}
		}
		return b.explainHead(ctx, s3, key, err)
	})
	if err != nil {
		return Object{}, opStat.failed(key, err)
	}
	o := describeObject(key, info)
	b.noteVersion(o, info)
	o.Headers = Headers{ContentEncoding: storedEncoding(info.Metadata), CacheControl: strings.Join(info.Metadata.Values("Cache-Control"), ", ")}
	return o, nil
}

// storedEncoding leaves out aws-chunked, which some servers keep though it was only the
// framing of the upload.
func storedEncoding(h http.Header) string {
	codings := strings.FieldsFunc(strings.Join(h.Values("Content-Encoding"), ","), func(r rune) bool { return r == ',' || r == ' ' })
	return strings.Join(slices.DeleteFunc(codings, func(c string) bool { return c == "aws-chunked" || c == "identity" }), ", ")
}

// explainHead finds out why a HEAD was refused. The response to a HEAD has no
// body, so a missing key and a missing bucket are the same bare 404. The response
// to a GET says which it is.
func (b *bucket) explainHead(ctx context.Context, s3 *minio.Core, key string, headErr error) error {
	if status := minio.ToErrorResponse(headErr).StatusCode; status/100 != 4 || transient(status) {
		return headErr
	}
	var opts minio.GetObjectOptions
	opts.Set("Range", "bytes=0-0")
	body, _, _, err := s3.GetObject(ctx, b.name, b.prefix+key, opts)
	if err == nil {
		_, _ = io.CopyN(io.Discard, body, 1) // so that the connection can be used again
		_ = body.Close()
	} else if minio.ToErrorResponse(err).StatusCode != http.StatusRequestedRangeNotSatisfiable {
		return err
	}
	return errors.New("the S3 server refused a HEAD of the object but not a GET")
}

func (b *bucket) Close() error {
	b.client.credentials.close()
	b.client.transport.CloseIdleConnections()
	b.writer.transport.CloseIdleConnections()
	return nil
}

func describeObject(key string, info minio.ObjectInfo) Object {
	return Object{
		Key:      key,
		Size:     info.Size,
		ETag:     etagOf(info.ETag, info.Size, info.LastModified),
		Modified: info.LastModified.UTC().Truncate(time.Second), // a listing has milliseconds, a header has not
	}
}

// standInPrefix marks an ETag that this package made up.
const standInPrefix = "untagged-"

// etagOf returns the server's ETag without its quoting. A gateway has none for a file
// that was copied straight into its folder; the size and time then stand in for it.
func etagOf(fromServer string, size int64, modified time.Time) string {
	return cmp.Or(
		unquoted(fromServer),
		fmt.Sprintf("%s%x-%x", standInPrefix, size, uint64(modified.Unix())),
	)
}

func unquoted(etag string) string { return strings.Trim(strings.TrimPrefix(etag, "W/"), `"`) }
