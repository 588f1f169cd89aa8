package archive

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/minio/minio-go/v7"
)

// translateRefusal turns an error from minio-go into this package's terms,
// with advice for the operator. The request was signed for region.
func (c *client) translateRefusal(err error, region string) error {
	refusal, refused := errors.AsType[minio.ErrorResponse](err)
	if !refused {
		return c.translateNetworkError(err)
	}
	advise := func(why cause, advice string) error {
		return causedError{why, fmt.Errorf("the S3 server answered %s; %s", summarize(refusal), advice)}
	}
	// minio-go makes a code up for a response without one, such as a proxy's 404 page.
	fromS3 := refusal.XMLName.Local == "Error"

	switch status, code := statusOf(refusal), refusal.Code; {
	case fromS3 && (code == "NoSuchKey" || code == "KeyTooLongError"):
		return ErrNotFound
	case slices.Contains(clashCodes, code):
		return causedError{causeInvalid, ErrClash}
	case status == http.StatusPreconditionFailed, status == http.StatusRequestedRangeNotSatisfiable:
		return ErrChanged // every range asked for lies within the version asked for
	case transient(status), code == "RequestTimeout", code == "OperationAborted", code == "ConditionalRequestConflict":
		return advise(causeUnavailable, "it is overloaded or failing")
	case otherRegion(err, region) != "":
		return advise(causeInvalid, fmt.Sprintf("the bucket is in %s, not %s: correct archive.region or AWS_REGION", refusal.Region, region))
	case code == "RequestTimeTooSkewed":
		return advise(causeDenied, "set this machine's clock")
	case code == "InvalidObjectState":
		return ErrCold
	case status == http.StatusProxyAuthRequired:
		return advise(causeDenied, "give the proxy's user and password in archive.proxy")
	case status == http.StatusForbidden, status == http.StatusUnauthorized, code == "ExpiredToken", code == "InvalidToken":
		return advise(causeDenied, c.credentials.denialAdvice())
	case fromS3 && code == "NoSuchBucket":
		return advise(causeInvalid, "create the bucket or correct archive.url")
	default:
		return advise(causeInvalid, "check that "+c.route.setting+" is an S3 server, and archive.region and archive.addressing")
	}
}

// clashCodes are how servers that keep objects as files refuse a key below a file, or a folder's.
var clashCodes = []string{
	"ObjectParentIsFile", "ExistingObjectIsDirectory", // versitygw
	"ExistingObjectIsFile", // SeaweedFS, which has the last one too
	"XMinioParentIsObject", "XMinioObjectExistsAsDirectory",
}

// lateStatuses has the status that goes with each code of a late error.
var lateStatuses = map[string]int{
	"InternalError": http.StatusInternalServerError, "ServiceUnavailable": http.StatusServiceUnavailable, "SlowDown": http.StatusServiceUnavailable,
	"PreconditionFailed": http.StatusPreconditionFailed, "AccessDenied": http.StatusForbidden,
}

// statusOf returns the status that a refusal stands for. S3 answers CompleteMultipartUpload
// with 200 before it joins the parts, so a late error shows only in the body.
func statusOf(r minio.ErrorResponse) int {
	switch fromS3 := r.XMLName.Local == "Error"; {
	case fromS3 && r.StatusCode <= http.StatusOK:
		return cmp.Or(lateStatuses[r.Code], r.StatusCode)
	case r.StatusCode == http.StatusOK: // the body broke off
		return http.StatusBadGateway
	default:
		return r.StatusCode
	}
}

// translateNetworkError passes on any error that is not one, nil included.
func (c *client) translateNetworkError(err error) error {
	failure, ok := errors.AsType[*url.Error](err)
	if !ok {
		return err
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case untrusted:
		return causedError{causeInvalid, fmt.Errorf("%w; check %s, or name its authority in AWS_CA_BUNDLE or SSL_CERT_FILE", failure.Err, c.route.settings())}
	case notTLS, errors.Is(err, http.ErrSchemeMismatch):
		return causedError{causeInvalid, fmt.Errorf("%w; check the scheme of %s", failure.Err, c.route.settings())}
	default:
		return fmt.Errorf("%w; check that the S3 server is up, and %s", failure.Err, c.route.settings())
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
	case r.StatusCode == 0 && r.XMLName.Local != "Error": // minio-go could not make sense of a success
		return fmt.Sprintf("in a way that S3 does not (%s)", cmp.Or(r.Message, r.Code))
	case r.XMLName.Local != "Error":
		return fmt.Sprintf("%d %s", r.StatusCode, http.StatusText(r.StatusCode))
	default:
		return fmt.Sprintf("%d %s (%.200s)", cmp.Or(r.StatusCode, http.StatusOK), r.Code, r.Message)
	}
}
