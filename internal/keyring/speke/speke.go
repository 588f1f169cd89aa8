// Package speke asks a DRM provider's key server for content keys, by version 2 of
// the Secure Packager and Encoder Key Exchange: CPIX 2.3 documents over HTTP.
package speke

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	// timeout bounds a request. ExoPlayer gives up on a manifest after 8 s.
	timeout = 5 * time.Second
	// maxResponse is over ten times what a key with three systems takes.
	maxResponse    = 256 << 10
	maxConnections = 16
)

// A System is a DRM system, by its name in the settings.
type System string

// The systems.
const (
	Widevine  System = "widevine"
	FairPlay  System = "fairplay"
	PlayReady System = "playready"
)

// ID returns the system's UUID.
func (s System) ID() string {
	switch s {
	case Widevine:
		return "edef8ba9-79d6-4ace-a3c8-27dcd51d21ed"
	case FairPlay:
		return "94ce86fb-07ff-4f43-adb8-93d2fa968ca2"
	case PlayReady:
		return "9a04f079-9840-4286-ab92-e65be0885f95"
	}
	return ""
}

// A Request is for one cbcs key, for all the tracks of some content.
type Request struct {
	ContentID string
	// KeyID and IV are proposals, which the server may override.
	KeyID, IV [16]byte
}

// A Response is a key, and what each system's players need to get a licence for it.
type Response struct {
	KeyID, Key, IV [16]byte
	Systems        []Signalling // in the order of the client's
}

// Signalling is what one system adds to manifests. FairPlay has only the tags.
type Signalling struct {
	System System
	// ContentProtection is well-formed XML: the children of that element of an MPD.
	ContentProtection string
	// Key and SessionKey are the attributes of EXT-X-KEY and EXT-X-SESSION-KEY, one
	// line each. SessionKey may be empty.
	Key, SessionKey string
}

// A Client talks to one key server. It is safe for concurrent use.
type Client struct {
	url, header string
	systems     []System
	http        *http.Client
}

// NewClient returns a client that adds a header, if one is given as "Name: value".
func NewClient(url, header string, systems []System) *Client {
	return &Client{url: url, header: header, systems: systems, http: &http.Client{
		Timeout:   timeout,
		Transport: &http.Transport{MaxConnsPerHost: maxConnections, IdleConnTimeout: time.Minute},
		// A redirect would take the credentials to a host that no setting names.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Close closes the connections that are not in use.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Fetch makes one request. Its errors hold neither keys nor credentials.
func (c *Client) Fetch(ctx context.Context, r Request) (*Response, error) {
	body, err := c.post(ctx, r.document(c.systems))
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err // the URL may hold a token
	}
	if err != nil {
		return nil, fmt.Errorf("ask the SPEKE server: %w", err)
	}
	response, err := parse(body, r, c.systems)
	if err != nil {
		return nil, fmt.Errorf("read the SPEKE server's response: %w", err)
	}
	return response, nil
}

func (c *Client) post(ctx context.Context, document []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url, bytes.NewReader(document))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/xml")
	request.Header.Set("X-Speke-Version", "2.0")
	if name, value, ok := strings.Cut(c.header, ":"); ok {
		request.Header.Set(name, strings.TrimSpace(value))
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxResponse+1))
	switch {
	case response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("status %d: %.200q", response.StatusCode, bytes.TrimSpace(body))
	case len(body) > maxResponse:
		return nil, fmt.Errorf("its response is over the limit of %d bytes", maxResponse)
	}
	return body, err
}
