package cluster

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

	"origin/internal/body"
)

// Nodes POST to one another's public listeners, below Routes. Questions and
// answers are in gob, which carries keys that are not UTF-8 and lets fields be
// added. messages.go defines them.
//
// A request is signed for the node that it is meant for, so the secret is never
// sent and an answer cannot come from the wrong node. It bears no time, as nodes
// need no common clock; repeating one yields only what it yielded before.

// Routes is the prefix of the paths that Serve serves.
const Routes = "/cluster/v1/"

const (
	signatureHeader = "Origin-Signature" // the body's digest, a dot, and the signature
	// responseType tells a node's answers from those of whatever else has its address.
	responseType = "application/vnd.origin.peer"

	maxRequest  = 64 << 20
	maxResponse = 512 << 20 // an index is the largest
)

var (
	// ErrStranger refuses a request that is not signed for this node.
	ErrStranger = errors.New("the request is not signed for this node; all nodes need the same cluster.secret, and each its own cluster.url")
	// ErrBadRequest refuses one that is, but makes no sense.
	ErrBadRequest = errors.New("this node does not understand the request")
)

// Response is the response to another node's request.
type Response interface {
	http.ResponseWriter
	body.Writer
}

// Serve serves another node's request. It writes nothing but a 200, and leaves
// any error to the caller.
func (c *Cluster) Serve(w Response, r *http.Request) error {
	route := strings.TrimPrefix(r.URL.Path, Routes)
	digest, signature, _ := strings.Cut(r.Header.Get(signatureHeader), ".")
	if !hmac.Equal([]byte(signature), []byte(c.sign(c.Self.URL, route, digest))) {
		return ErrStranger // before the body, which is then no cost
	}
	message, err := io.ReadAll(io.LimitReader(r.Body, maxRequest))
	if err != nil {
		return err
	}
	if digestOf(message) != digest {
		return ErrStranger
	}

	w.Header().Set("Content-Type", responseType)
	switch ctx := r.Context(); route {
	case rangeRoute:
		var req rangeRequest
		if err := decode(message, &req); err != nil {
			return err
		}
		return c.serveRange(ctx, w, req)
	case heartbeatRoute:
		return respond(ctx, w, message, c.serveHeartbeat)
	case reserveRoute:
		return respond(ctx, w, message, c.serveReserve)
	case withdrawRoute:
		return respond(ctx, w, message, c.serveWithdraw)
	case indexRoute:
		return respond(ctx, w, message, c.serveIndex)
	case cacheRoute:
		return respond(ctx, w, message, c.serveCache)
	}
	return ErrBadRequest
}

func respond[Req, Resp any](ctx context.Context, w http.ResponseWriter, message []byte, serve func(context.Context, Req) (Resp, error)) error {
	var req Req
	if err := decode(message, &req); err != nil {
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

// ask puts a question to a peer, and gives up if that goes down.
func ask[Resp any](ctx context.Context, c *Cluster, p *peer, route string, request any) (Resp, error) {
	ctx, cancel := p.whileUp(ctx)
	defer cancel()
	return call[Resp](ctx, c, p, route, request)
}

// call is ask for a peer that may be down.
func call[Resp any](ctx context.Context, c *Cluster, p *peer, route string, request any) (resp Resp, err error) {
	res, err := c.post(ctx, p, route, request)
	if err != nil {
		return resp, err
	}
	defer res.Body.Close()
	message, err := io.ReadAll(io.LimitReader(res.Body, maxResponse))
	if err != nil {
		return resp, err
	}
	return resp, decode(message, &resp)
}

// refusalError is an error that a peer answered with.
type refusalError struct{ status, text string }

func (e *refusalError) Error() string { return fmt.Sprintf("it answered %s: %q", e.status, e.text) }

// post returns a node's 200, or an error.
func (c *Cluster) post(ctx context.Context, p *peer, route string, request any) (*http.Response, error) {
	message := encode(request)
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, p.url+Routes+route, bytes.NewReader(message))
	if err != nil {
		return nil, err
	}
	digest := digestOf(message)
	req.Header.Set(signatureHeader, digest+"."+c.sign(p.url, route, digest))
	req.Header["Idempotency-Key"] = nil // lets net/http try again if a kept connection has closed
	res, err := c.client.Do(req)
	if err != nil {
		if ctx.Err() == nil && route != heartbeatRoute {
			p.prompt() // to find out at once whether it is down
		}
		return nil, err
	}
	if res.StatusCode != http.StatusOK || res.Header.Get("Content-Type") != responseType {
		defer res.Body.Close()
		text, _ := io.ReadAll(io.LimitReader(res.Body, 200))
		return nil, &refusalError{res.Status, strings.TrimSpace(string(text))}
	}
	return res, nil
}

func (c *Cluster) sign(to, route, digest string) string {
	mac := hmac.New(sha256.New, []byte(c.Secret))
	fmt.Fprintf(mac, "%q %q %q %q", c.Name, to, route, digest)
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

func decode(encoded []byte, message any) error {
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(message); err != nil {
		return fmt.Errorf("%w: %w", ErrBadRequest, err)
	}
	return nil
}

// newClient returns one that uses no proxy, follows no redirect, and keeps to
// HTTP/1, where a slow player holds up only its own connection.
func newClient(authorities []byte) *http.Client {
	trusted, err := x509.SystemCertPool()
	if err != nil {
		trusted = x509.NewCertPool()
	}
	trusted.AppendCertsFromPEM(authorities)
	return &http.Client{
		Transport: &http.Transport{
			DialContext:         (&net.Dialer{Timeout: heartbeatTimeout}).DialContext,
			TLSClientConfig:     &tls.Config{RootCAs: trusted},
			TLSHandshakeTimeout: heartbeatTimeout,
			MaxIdleConnsPerHost: 256,
			IdleConnTimeout:     30 * time.Second,
			DisableCompression:  true,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}
