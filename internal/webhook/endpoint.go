package webhook

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	// Timeout bounds one request to the receiver.
	Timeout = 15 * time.Second
	// maxResponse is how much of a response is read, so that its connection can be used again.
	maxResponse = 64 << 10
)

// An Endpoint is a receiver. Its URL may hold a token, so no error shows it.
type Endpoint struct {
	URL string // empty means none
	Key []byte
}

// A refusalError is a response other than 2xx.
type refusalError struct {
	status     int
	retryAfter time.Duration
}

func (e *refusalError) Error() string {
	if e.status/100 == 3 {
		return fmt.Sprintf("the receiver answered %d, and redirects are not followed; set webhooks.url to the final address", e.status)
	}
	return fmt.Sprintf("the receiver answered %d", e.status)
}

// newClient uses no proxy and follows no redirect, as either is a host that no setting names.
func newClient() *http.Client {
	return &http.Client{
		Timeout:       Timeout,
		Transport:     &http.Transport{IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: maxResponse},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// sign returns a symmetric signature of Standard Webhooks 1.0.0.
func (e Endpoint) sign(id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, e.Key)
	fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func (e Endpoint) post(ctx context.Context, client *http.Client, id string, body []byte) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, e.URL, bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("User-Agent", "origin")
	req.Header.Set("Webhook-Id", id)
	req.Header.Set("Webhook-Timestamp", timestamp)
	req.Header.Set("Webhook-Signature", e.sign(id, timestamp, body))
	res, err := client.Do(req)
	if err != nil {
		return withoutURL(err)
	}
	defer res.Body.Close()
	_, _ = io.CopyN(io.Discard, res.Body, maxResponse) // only the status counts
	if res.StatusCode/100 == 2 {
		return nil
	}
	seconds, _ := strconv.ParseUint(res.Header.Get("Retry-After"), 10, 31) // a date counts as none
	return &refusalError{res.StatusCode, time.Duration(seconds) * time.Second}
}

// Check connects to the receiver. It sends no request, since a receiver may act on any.
func (e Endpoint) Check(ctx context.Context) (string, error) {
	u, err := url.Parse(e.URL)
	if err != nil {
		return "", withoutURL(err)
	}
	ctx, cancel := context.WithTimeout(ctx, Timeout)
	defer cancel()
	dial := new(net.Dialer).DialContext
	if u.Scheme == "https" {
		dial = new(tls.Dialer).DialContext
	}
	conn, err := dial(ctx, "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), u.Scheme)))
	if err != nil {
		return "", fmt.Errorf("%w; events would wait, and be tried again", err)
	}
	return "connected to " + u.Host + "; no event was sent", conn.Close()
}

func withoutURL(err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return failed.Err
	}
	return err
}
