package archive

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"time"
)

// A transport carries every request of a bucket. It applies the three timeouts
// and counts requests, below minio-go, where each page of a listing is seen.
type transport struct {
	*http.Transport

	progressTimeout time.Duration
}

// newTransport ignores HTTP_PROXY, since the origin connects only to what its
// settings name. It keeps to HTTP/1.1, since on one HTTP/2 connection a reader
// that pauses can hold up the others.
func newTransport(o Options, r route) *transport {
	return &transport{
		Transport: &http.Transport{
			Proxy:                 http.ProxyURL(r.proxy),
			TLSClientConfig:       &tls.Config{RootCAs: r.authorities},
			DialContext:           (&net.Dialer{Timeout: o.ConnectTimeout}).DialContext,
			TLSHandshakeTimeout:   o.ConnectTimeout,
			ResponseHeaderTimeout: o.FirstByteTimeout,
			MaxIdleConnsPerHost:   256,
			IdleConnTimeout:       90 * time.Second,
			ReadBufferSize:        64 << 10, // larger reads bypass the buffer
			DisableCompression:    true,     // ranges count an object's stored bytes
		},
		progressTimeout: o.ProgressTimeout,
	}
}

func (t *transport) RoundTrip(req *http.Request) (*http.Response, error) {
	responded := func() {}
	if m, ok := req.Context().Value(meterKey{}).(meter); ok {
		responded = m.metrics.request(m.op)
	}
	ctx, cancel := context.WithCancelCause(req.Context())
	resp, err := t.Transport.RoundTrip(req.WithContext(ctx))
	if err != nil {
		cancel(nil)
		return nil, err
	}
	responded()
	tidyHeaders(resp.Header)
	resp.Body = watch(resp.Body, t.progressTimeout, cancel)

	if resp.StatusCode == http.StatusOK && req.URL.Query().Has("list-type") {
		if err := checkListing(resp); err != nil {
			_ = resp.Body.Close()
			return nil, err
		}
	}
	return resp, nil
}

// checkListing looks at how a listing starts. minio-go takes any well-formed
// document, such as a web server's welcome page, for the list of an empty bucket.
func checkListing(resp *http.Response) error {
	body := bufio.NewReader(resp.Body)
	resp.Body = struct {
		io.Reader
		io.Closer
	}{body, resp.Body}

	start, err := body.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if !bytes.Contains(start, []byte("ListBucketResult")) && !bytes.Contains(start, []byte("ListObjectsV2")) {
		return causedError{causeInvalid, errors.New("the answer is not an S3 listing")}
	}
	return nil
}

// A meter is passed through minio-go in a context, to tell the transport which
// operation a request belongs to.
type meter struct {
	op      operation
	metrics *metrics
}

type meterKey struct{}

func withMeter(ctx context.Context, op operation, m *metrics) context.Context {
	return context.WithValue(ctx, meterKey{}, meter{op, m})
}
