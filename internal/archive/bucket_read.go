package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strconv"
	"strings"

	"github.com/minio/minio-go/v7"
)

func (b *bucket) Read(ctx context.Context, obj Object, offset, length int64) (io.ReadCloser, error) {
	if !b.holds(obj.Key) {
		return nil, opRead.failed(obj.Key, ErrNotFound)
	}
	if err := checkRange(obj, offset, length); err != nil {
		return nil, opRead.failed(obj.Key, err)
	}
	if length == 0 { // HTTP cannot ask for an empty range
		return http.NoBody, nil
	}
	r := &objectReader{bucket: b, obj: obj, offset: offset, end: offset + length}
	if obj.Noncurrent {
		var err error
		if r.versionID, err = b.findVersion(ctx, obj); err != nil {
			return nil, opRead.failed(obj.Key, err)
		}
	}
	r.ctx, r.retry = b.begin(ctx, opRead)
	if err := r.connect(); err != nil {
		return nil, opRead.failed(obj.Key, err)
	}
	return r, nil
}

// An objectReader reads one range of one version of an object, in as many
// requests as it takes.
type objectReader struct {
	ctx         context.Context
	bucket      *bucket
	retry       retrier
	obj         Object
	versionID   string // empty to read what the key holds now
	offset, end int64
	body        io.ReadCloser // positioned at offset
	err         error         // ends the reader for good
}

func (r *objectReader) Read(p []byte) (int, error) {
	for r.err == nil && r.offset < r.end {
		n, err := r.body.Read(p[:min(int64(len(p)), r.end-r.offset)])
		if n > 0 || err == nil {
			// A body that has failed fails again, so err can wait for the
			// next call, and these bytes need not wait for a new connection.
			r.offset += int64(n)
			r.retry.progress()
			r.bucket.metrics.bytes.Add(float64(n))
			return n, nil
		}
		if err := r.resume(err); err != nil {
			r.err = opRead.failed(r.obj.Key, err)
		}
	}
	if r.err != nil {
		return 0, r.err
	}
	return 0, io.EOF
}

func (r *objectReader) Close() error {
	r.err = fs.ErrClosed
	return r.body.Close()
}

// resume replaces a body that ended too soon.
func (r *objectReader) resume(broken error) error {
	_ = r.body.Close()
	if errors.Is(broken, io.EOF) || errors.Is(broken, io.ErrUnexpectedEOF) {
		// A parser would take either for the end of its input.
		broken = errors.New("the S3 server closed the connection in mid-body")
	}
	if err := r.retry.after(r.ctx, broken); err != nil {
		return err
	}
	return r.connect()
}

// connect opens a body for what is left of the range.
func (r *objectReader) connect() error { return r.retry.run(r.ctx, r.bucket.client, r.get) }

func (r *objectReader) get(s3 *minio.Core) error {
	var opts minio.GetObjectOptions
	opts.Set("Range", fmt.Sprintf("bytes=%d-%d", r.offset, r.end-1))
	if !strings.HasPrefix(r.obj.ETag, standInPrefix) {
		opts.Set("If-Match", `"`+r.obj.ETag+`"`)
	}
	opts.VersionID = r.versionID
	body, info, header, err := s3.GetObject(r.ctx, r.bucket.name, r.bucket.prefix+r.obj.Key, opts)
	if r.versionID != "" && refusesVersions(err) {
		return versionGone(err)
	}
	if err != nil {
		return err
	}
	if err := r.verify(info, header.Get("Content-Range")); err != nil {
		_ = body.Close()
		return err
	}
	if r.versionID == "" {
		r.bucket.noteVersion(r.obj, info)
	}
	r.body = body
	return nil
}

// verify checks that a response holds the version and the range asked for. Not
// every server honours If-Match and Range, and none knows a stand-in ETag.
func (r *objectReader) verify(info minio.ObjectInfo, contentRange string) error {
	span, size := parseContentRange(contentRange, info.Size)
	if size < 0 { // the response does not say
		size = r.obj.Size
	}
	if size != r.obj.Size || etagOf(info.ETag, size, info.LastModified) != r.obj.ETag {
		return ErrChanged
	}
	if span == "" {
		span = fmt.Sprintf("0-%d", size-1)
	}
	if want := fmt.Sprintf("%d-%d", r.offset, r.end-1); span != want {
		return causedError{causeInvalid, fmt.Errorf(
			"asked for bytes %s and got %s: the S3 server, or a proxy before it, must honour Range", want, span)}
	}
	return nil
}

// parseContentRange splits "bytes 0-9/100" into the span "0-9" and the object's
// size, which is negative if unknown. A response without the header is the whole
// object, and has no span.
func parseContentRange(header string, contentLength int64) (span string, size int64) {
	if header == "" {
		return "", contentLength
	}
	span, total, _ := strings.Cut(strings.TrimPrefix(header, "bytes "), "/")
	size, err := strconv.ParseInt(total, 10, 64)
	if err != nil {
		return span, -1
	}
	return span, size
}
