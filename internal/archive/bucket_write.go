package archive

import (
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"
)

const (
	// A Put holds partsAtOnce parts in memory. They are larger than minPart only
	// for an announced size that would otherwise take more than S3's maxParts.
	minPart     = 8 << 20
	maxParts    = 10_000
	partsAtOnce = 4
	maxObject   = 5 << 40

	// writeTimeout bounds one request of a write. No player is waiting, a part
	// may go up a slow line, and some servers copy every part to join them.
	writeTimeout = 10 * time.Minute
	// partAttempts replaces maxAttempts once a multipart upload has begun, since to give up
	// then loses all that was sent. The pauses add up to 6.4 s at most.
	partAttempts = 8
	// abortTimeout bounds the clearing up after a Put that has failed.
	abortTimeout = 10 * time.Second
)

func (b *bucket) Put(ctx context.Context, key string, body io.Reader, o PutOptions) error {
	in, u := &intake{ctx: ctx, body: body, size: o.Size}, &upload{bucket: b, key: b.prefix + key, replace: o.Replace, attempts: maxAttempts}
	if err := b.put(ctx, key, in, u, o); err != nil {
		return opPut.failed(key, err)
	}
	o.report(key, in.read, unquoted(u.etag))
	return nil
}

func (b *bucket) put(ctx context.Context, key string, body io.Reader, u *upload, o PutOptions) error {
	switch {
	case !b.holds(key):
		return ErrInvalidKey
	case o.Size > maxObject:
		return fmt.Errorf("%d bytes are more than the %d that an object can hold", o.Size, int64(maxObject))
	}
	if err := o.vacant(ctx, b, key); err != nil {
		return err
	}
	size := max(minPart, o.Size/maxParts+1)
	first, err := readPart(body, make([]byte, size))
	if err != nil {
		return err
	}
	if int64(len(first)) == size {
		return u.inParts(ctx, first, body)
	}
	err = u.commit(ctx, func(ctx context.Context, s3 *minio.Core, opts minio.PutObjectOptions) error {
		stored, err := s3.PutObject(ctx, b.name, u.key, bytes.NewReader(first), int64(len(first)), digest(first), "", opts)
		u.etag = stored.ETag
		return err
	})
	if err != nil && !u.arrived(ctx, fmt.Sprintf("%x", md5.Sum(first))) {
		return err
	}
	return nil
}

// An upload is the state of one Put.
type upload struct {
	*bucket
	key      string // with the prefix
	replace  bool
	id       string
	attempts int    // the most for each request
	commits  int    // attempts at the request that makes the object visible
	etag     string // of the object, once that is visible
}

// inParts sends a multipart upload, which S3 shows only once it is completed.
func (u *upload) inParts(ctx context.Context, first []byte, rest io.Reader) error {
	err := u.write(ctx, opPut, u.attempts, func(ctx context.Context, s3 *minio.Core) (err error) {
		u.id, err = s3.NewMultipartUpload(ctx, u.name, u.key, minio.PutObjectOptions{})
		return err
	})
	if err != nil {
		return err
	}
	u.attempts = partAttempts
	parts, err := u.sendParts(ctx, first, rest)
	if err == nil {
		err = u.commit(ctx, func(ctx context.Context, s3 *minio.Core, opts minio.PutObjectOptions) error {
			stored, err := s3.CompleteMultipartUpload(ctx, u.name, u.key, u.id, parts, opts)
			u.etag = stored.ETag
			return err
		})
	}
	if err != nil {
		// The abort comes first, as the same bytes may have arrived by another upload.
		if err = errors.Join(err, u.abort(ctx)); !u.arrived(ctx, etagOfParts(parts)) {
			return err
		}
	}
	return nil
}

// sendParts reads each part while the earlier ones are being uploaded.
func (u *upload) sendParts(ctx context.Context, part []byte, rest io.Reader) ([]minio.CompletePart, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	size := len(part)
	spare := make(chan []byte, partsAtOnce)
	for range partsAtOnce - 1 {
		spare <- nil // allocated when first needed
	}
	var senders errgroup.Group
	parts := make([]minio.CompletePart, 0, maxParts) // never moved, as senders point into it
	for len(part) > 0 && ctx.Err() == nil {
		if len(parts) == maxParts {
			cancel(fmt.Errorf("an upload of unknown size can be at most %d bytes", int64(size)*maxParts))
			break
		}
		parts = append(parts, minio.CompletePart{PartNumber: len(parts) + 1})
		receipt, data := &parts[len(parts)-1], part
		senders.Go(func() error {
			if err := u.sendPart(ctx, receipt, data); err != nil {
				cancel(err)
			}
			spare <- data
			return nil
		})
		if len(data) < size {
			break
		}
		buffer := <-spare
		if buffer == nil {
			buffer = make([]byte, size)
		}
		var err error
		if part, err = readPart(rest, buffer); err != nil {
			cancel(err)
		}
	}
	_ = senders.Wait() // the first failure is the context's cause
	return parts, context.Cause(ctx)
}

func (u *upload) sendPart(ctx context.Context, receipt *minio.CompletePart, data []byte) error {
	opts := minio.PutObjectPartOptions{Md5Base64: digest(data), DisableContentSha256: true}
	return u.write(ctx, opPut, u.attempts, func(ctx context.Context, s3 *minio.Core) error {
		sent, err := s3.PutObjectPart(ctx, u.name, u.key, u.id, receipt.PartNumber, bytes.NewReader(data), int64(len(data)), opts)
		receipt.ETag = sent.ETag
		return err
	})
}

// commit makes the request that makes the object visible. If the server has no
// conditional writes, only the check before the upload protects an existing object.
func (u *upload) commit(ctx context.Context, request func(context.Context, *minio.Core, minio.PutObjectOptions) error) error {
	err := u.write(ctx, opPut, u.attempts, func(ctx context.Context, s3 *minio.Core) error {
		u.commits++
		if !u.replace {
			ifVacant := minio.PutObjectOptions{DisableContentSha256: true}
			ifVacant.SetMatchETagExcept("*")
			if err := request(ctx, s3, ifVacant); minio.ToErrorResponse(err).StatusCode != http.StatusNotImplemented {
				return err
			}
		}
		return request(ctx, s3, minio.PutObjectOptions{DisableContentSha256: true})
	})
	if errors.Is(err, ErrChanged) { // the precondition failed
		return ErrExists
	}
	return err
}

// arrived reports whether a commit that failed has stored the object all the same.
// If the reply to one attempt is lost, the next finds the key taken or the upload gone.
func (u *upload) arrived(ctx context.Context, etag string) bool {
	if u.commits < 2 {
		return false
	}
	obj, err := u.Stat(ctx, strings.TrimPrefix(u.key, u.prefix))
	u.etag = etag
	return err == nil && obj.ETag == etag
}

// etagOfParts returns the ETag that S3 gives the object made of some parts.
func etagOfParts(parts []minio.CompletePart) string {
	var sums []byte
	for _, part := range parts {
		sum, _ := hex.DecodeString(strings.Trim(part.ETag, `"`)) // if it is no MD5, the result matches nothing
		sums = append(sums, sum...)
	}
	return fmt.Sprintf("%x-%d", md5.Sum(sums), len(parts))
}

// abort frees the parts, which a bucket would otherwise keep and charge for.
func (u *upload) abort(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
	defer cancel()
	err := u.write(ctx, opDelete, maxAttempts, func(ctx context.Context, s3 *minio.Core) error {
		return s3.AbortMultipartUpload(ctx, u.name, u.key, u.id)
	})
	if err != nil {
		return fmt.Errorf("its parts may remain in the bucket, as an incomplete multipart upload: %s", err.Error())
	}
	return nil
}

func (b *bucket) Delete(ctx context.Context, key string) error {
	_, err := b.Stat(ctx, key) // S3 reports no error for deleting a missing key
	if err == nil {
		err = b.write(ctx, opDelete, maxAttempts, func(ctx context.Context, s3 *minio.Core) error {
			return s3.RemoveObject(ctx, b.name, b.prefix+key, minio.RemoveObjectOptions{})
		})
	}
	if err != nil {
		return opDelete.failed(key, err)
	}
	return nil
}

// write makes one request that changes the bucket, with retries.
func (b *bucket) write(ctx context.Context, op operation, attempts int, request func(context.Context, *minio.Core) error) error {
	ctx, retry := b.begin(ctx, op)
	retry.attempts = attempts
	err := retry.run(ctx, b.writer, func(s3 *minio.Core) error {
		attempt, cancel := context.WithTimeout(ctx, writeTimeout)
		defer cancel()
		return request(attempt, s3)
	})
	switch {
	case err == nil:
		return nil
	case causeOf(err) == causeDenied:
		return fmt.Errorf("%w; to write, they must also allow s3:PutObject, s3:AbortMultipartUpload and s3:DeleteObject", err)
	default:
		return cmp.Or(context.Cause(ctx), err)
	}
}

// readPart fills buffer from an intake, or as much of it as is left.
func readPart(body io.Reader, buffer []byte) ([]byte, error) {
	n, err := io.ReadFull(body, buffer)
	if err == io.EOF || err == io.ErrUnexpectedEOF { // a wrapped one is the body's own failure
		err = nil
	}
	return buffer[:n], err
}

// digest returns the Content-MD5 by which the server checks what arrived.
func digest(data []byte) string {
	sum := md5.Sum(data)
	return base64.StdEncoding.EncodeToString(sum[:])
}
