// Package rpc carries the requests that nodes POST to one another's public
// listeners, below Routes. Messages are in gob, which carries keys that are not
// UTF-8 and lets fields be added.
//
// A request is signed for the node that it is meant for, so the secret is never
// sent and a response cannot come from the wrong node. It has no timestamp, so that
// nodes need no common clock; a replay yields only what the original did.
package rpc

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/gob"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// Routes is the prefix of the paths of all requests.
const Routes = "/cluster/v1/"

const (
	signatureHeader = "Origin-Signature" // the body's digest, a dot, and the signature
	// responseType tells a node's responses from those of any other server at its address.
	responseType = "application/vnd.origin.peer"

	maxRequest  = 64 << 20
	maxResponse = 512 << 20 // an index is the largest
)

var (
	// ErrStranger refuses a request that is not signed for this node.
	ErrStranger = errors.New("the request is not signed for this node; all nodes need the same cluster.secret, and each its own cluster.url")
	// ErrExcluded refuses one to a node whose settings are not the cluster's.
	ErrExcluded = errors.New("this node stays out of the cluster")
	// ErrBadRequest refuses one that is signed but malformed.
	ErrBadRequest = errors.New("this node does not understand the request")
)

// RefusalError is an error response from another node.
type RefusalError struct{ status, text string }

func (e *RefusalError) Error() string { return fmt.Sprintf("it answered %s: %q", e.status, e.text) }

// Endpoint signs this node's requests and verifies those of the others.
type Endpoint struct {
	cluster, secret string
	client          *http.Client
}

// NewEndpoint returns one that uses no proxy, follows no redirect, and keeps to
// HTTP/1, where a slow player holds up only its own connection. It trusts the
// system's certificate authorities and those given as PEM.
func NewEndpoint(cluster, secret string, authorities []byte, connectTimeout time.Duration) *Endpoint {
	trusted, err := x509.SystemCertPool()
	if err != nil {
		trusted = x509.NewCertPool()
	}
	trusted.AppendCertsFromPEM(authorities)
	return &Endpoint{cluster, secret, &http.Client{
		Transport: &http.Transport{
			DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
			TLSClientConfig:     &tls.Config{RootCAs: trusted},
			TLSHandshakeTimeout: connectTimeout,
			MaxIdleConnsPerHost: 256,
			IdleConnTimeout:     30 * time.Second,
			DisableCompression:  true,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Close closes the idle connections.
func (e *Endpoint) Close() { e.client.CloseIdleConnections() }

// Accept verifies a request to the node at self, returns its route and message,
// and marks the response as a node's.
func (e *Endpoint) Accept(w http.ResponseWriter, r *http.Request, self string) (route string, message []byte, err error) {
	route = strings.TrimPrefix(r.URL.Path, Routes)
	digest, signature, _ := strings.Cut(r.Header.Get(signatureHeader), ".")
	if !hmac.Equal([]byte(signature), []byte(e.sign(self, route, digest))) {
		return "", nil, ErrStranger // without the cost of reading the body
	}
	if message, err = io.ReadAll(io.LimitReader(r.Body, maxRequest)); err != nil {
		return "", nil, err
	}
	if digestOf(message) != digest {
		return "", nil, ErrStranger
	}
	w.Header().Set("Content-Type", responseType)
	return route, message, nil
}

// Respond decodes a request, and writes the response that serve gives.
func Respond[Req, Resp any](ctx context.Context, w http.ResponseWriter, message []byte, serve func(context.Context, Req) (Resp, error)) error {
	var req Req
	if err := Decode(message, &req); err != nil {
		return err
	}
	resp, err := serve(ctx, req)
	if err != nil {
		return err
	}
	encoded := encode(resp)
	w.Header().Set("Content-Length", strconv.Itoa(len(encoded)))
	_, err = w.Write(encoded)
	return err
}

// Post returns the 200 of the node at url, or an error.
func (e *Endpoint) Post(ctx context.Context, url, route string, request any) (*http.Response, error) {
	message := encode(request)
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url+Routes+route, bytes.NewReader(message))
	if err != nil {
		return nil, err
	}
	digest := digestOf(message)
	req.Header.Set(signatureHeader, digest+"."+e.sign(url, route, digest))
	req.Header["Idempotency-Key"] = nil // lets net/http try again if a kept connection has closed
	res, err := e.client.Do(req)
	if err != nil {
		return nil, err
	}
	if res.StatusCode != http.StatusOK || res.Header.Get("Content-Type") != responseType {
		defer res.Body.Close()
		text, _ := io.ReadAll(io.LimitReader(res.Body, 200))
		return nil, &RefusalError{res.Status, strings.TrimSpace(string(text))}
	}
	return res, nil
}

// Read decodes and closes the response of a Post, or passes on its error.
func Read[Resp any](res *http.Response, postErr error) (resp Resp, _ error) {
	if postErr != nil {
		return resp, postErr
	}
	defer res.Body.Close()
	message, err := io.ReadAll(io.LimitReader(res.Body, maxResponse))
	if err == nil {
		err = Decode(message, &resp)
	}
	return resp, err
}

func (e *Endpoint) sign(to, route, digest string) string {
	mac := hmac.New(sha256.New, []byte(e.secret))
	fmt.Fprintf(mac, "%q %q %q %q", e.cluster, to, route, digest)
	return hex.EncodeToString(mac.Sum(nil))
}

func digestOf(message []byte) string {
	sum := sha256.Sum256(message)
	return hex.EncodeToString(sum[:])
}

func encode(message any) []byte {
	var b bytes.Buffer
	if err := gob.NewEncoder(&b).Encode(message); err != nil {
		panic(err) // the type is not fit for a message
	}
	return b.Bytes()
}

// Decode reads a message, or gives ErrBadRequest.
func Decode(encoded []byte, message any) error {
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(message); err != nil {
		return fmt.Errorf("%w: %w", ErrBadRequest, err)
	}
	return nil
}
