package archive

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/minio/minio-go/v7"
)

// translateRefusal turns an error from minio-go into this package's terms,
// with advice for the operator. The request was signed for region.
func translateRefusal(err error, region string) error {
	refusal, refused := errors.AsType[minio.ErrorResponse](err)
	if !refused {
		return translateNetworkError(err)
	}
	advise := func(c cause, advice string) error {
		return causedError{c, fmt.Errorf("the S3 server answered %s; %s", summarize(refusal), advice)}
	}
	// minio-go makes a code up for a response without one, such as a proxy's 404 page.
	fromS3 := refusal.XMLName.Local == "Error"

	switch status, code := refusal.StatusCode, refusal.Code; {
	case fromS3 && (code == "NoSuchKey" || code == "KeyTooLongError"):
		return ErrNotFound
	case status == http.StatusPreconditionFailed, status == http.StatusRequestedRangeNotSatisfiable:
		return ErrChanged // every range asked for lies within the version asked for
	case transient(status), code == "RequestTimeout":
		return advise(causeUnavailable, "it is overloaded or failing")
	case otherRegion(err, region) != "":
		return advise(causeInvalid, fmt.Sprintf("the bucket is in %s, not %s: correct archive.region or AWS_REGION", refusal.Region, region))
	case code == "RequestTimeTooSkewed":
		return advise(causeDenied, "set this machine's clock")
	case code == "InvalidObjectState":
		return advise(causeDenied, "restore the object from its cold storage class")
	case status == http.StatusForbidden, status == http.StatusUnauthorized, code == "ExpiredToken", code == "InvalidToken":
		return advise(causeDenied, "check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY or the AWS profile, and that they allow s3:ListBucket and s3:GetObject")
	case fromS3 && code == "NoSuchBucket":
		return advise(causeInvalid, "create the bucket or correct archive.url")
	default:
		return advise(causeInvalid, "check that archive.endpoint is an S3 server, and archive.region")
	}
}

// translateNetworkError passes on any error that is not one, nil included.
func translateNetworkError(err error) error {
	failure, ok := errors.AsType[*url.Error](err)
	if !ok {
		return err
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case untrusted:
		return causedError{causeInvalid, fmt.Errorf("%w; check archive.endpoint, or name its authority in SSL_CERT_FILE", failure.Err)}
	case notTLS, errors.Is(err, http.ErrSchemeMismatch):
		return causedError{causeInvalid, fmt.Errorf("%w; check the scheme of archive.endpoint", failure.Err)}
	default:
		return fmt.Errorf("%w; check that the S3 server is up, and archive.endpoint", failure.Err)
	}
}

// transient reports whether an HTTP status may be different next time.
func transient(status int) bool {
	return status == http.StatusRequestTimeout || status == http.StatusTooManyRequests ||
		(status >= 500 && status != http.StatusNotImplemented)
}

// otherRegion returns the region that err names, if it refuses a request for
// having been signed for another.
func otherRegion(err error, signedFor string) string {
	refusal := minio.ToErrorResponse(err)
	switch refusal.StatusCode {
	case http.StatusMovedPermanently, http.StatusTemporaryRedirect, http.StatusBadRequest:
		if refusal.Region != signedFor {
			return refusal.Region
		}
	}
	return ""
}

// summarize leaves out a body that is not S3's, which may be a whole web page.
func summarize(r minio.ErrorResponse) string {
	switch {
	case r.StatusCode == 0: // minio-go could not make sense of a success
		return fmt.Sprintf("in a way that S3 does not (%s)", cmp.Or(r.Message, r.Code))
	case r.XMLName.Local != "Error":
		return fmt.Sprintf("%d %s", r.StatusCode, http.StatusText(r.StatusCode))
	default:
		return fmt.Sprintf("%d %s (%.200s)", r.StatusCode, r.Code, r.Message)
	}
}
