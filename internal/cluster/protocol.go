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

// Routes is the prefix of the paths that Answer serves.
const Routes = "/cluster/v1/"

const (
	signatureHeader = "Origin-Signature" // the body's digest, a dot, and the signature
	// answerType tells a node's answers from those of whatever else has its address.
	answerType = "application/vnd.origin.peer"

	maxQuestion = 64 << 20
	maxAnswer   = 512 << 20 // an index is the largest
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

// Answer serves another node's request. It writes nothing but a 200, and leaves
// any error to the caller.
func (c *Cluster) Answer(w Response, r *http.Request) error {
	route := strings.TrimPrefix(r.URL.Path, Routes)
	digest, signature, _ := strings.Cut(r.Header.Get(signatureHeader), ".")
	if !hmac.Equal([]byte(signature), []byte(c.sign(c.Self.URL, route, digest))) {
		return ErrStranger // before the body, which is then no cost
	}
	message, err := io.ReadAll(io.LimitReader(r.Body, maxQuestion))
	if err != nil {
		return err
	}
	if digestOf(message) != digest {
		return ErrStranger
	}

	w.Header().Set("Content-Type", answerType)
	switch ctx := r.Context(); route {
	case rangeRoute:
		var q rangeQuestion
		if err := decode(message, &q); err != nil {
			return err
		}
		return c.answerRange(ctx, w, q)
	case newsRoute:
		return answer(ctx, w, message, c.answerNews)
	case bookRoute:
		return answer(ctx, w, message, c.answerBook)
	case withdrawRoute:
		return answer(ctx, w, message, c.answerWithdraw)
	case indexRoute:
		return answer(ctx, w, message, c.answerIndex)
	case cacheRoute:
		return answer(ctx, w, message, c.answerCache)
	}
	return ErrBadRequest
}

func answer[Q, A any](ctx context.Context, w http.ResponseWriter, message []byte, serve func(context.Context, Q) (A, error)) error {
	var q Q
	if err := decode(message, &q); err != nil {
		return err
	}
	a, err := serve(ctx, q)
	if err != nil {
		return err
	}
	encoded := encode(a)
	w.Header().Set("Content-Length", strconv.Itoa(len(encoded)))
	_, err = w.Write(encoded)
	return err
}

// ask puts a question to a peer, and gives up if that goes down.
func ask[A any](ctx context.Context, c *Cluster, p *peer, route string, question any) (A, error) {
	ctx, cancel := p.whileUp(ctx)
	defer cancel()
	return call[A](ctx, c, p, route, question)
}

// call is ask for a peer that may be down.
func call[A any](ctx context.Context, c *Cluster, p *peer, route string, question any) (a A, err error) {
	res, err := c.post(ctx, p, route, question)
	if err != nil {
		return a, err
	}
	defer res.Body.Close()
	message, err := io.ReadAll(io.LimitReader(res.Body, maxAnswer))
	if err != nil {
		return a, err
	}
	return a, decode(message, &a)
}

// refusalError is an error that a peer answered with.
type refusalError struct{ status, text string }

func (e *refusalError) Error() string { return fmt.Sprintf("it answered %s: %q", e.status, e.text) }

// post returns a node's 200, or an error.
func (c *Cluster) post(ctx context.Context, p *peer, route string, question any) (*http.Response, error) {
	message := encode(question)
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, p.url+Routes+route, bytes.NewReader(message))
	if err != nil {
		return nil, err
	}
	digest := digestOf(message)
	req.Header.Set(signatureHeader, digest+"."+c.sign(p.url, route, digest))
	req.Header["Idempotency-Key"] = nil // lets net/http try again if a kept connection has closed
	res, err := c.client.Do(req)
	if err != nil {
		if ctx.Err() == nil && route != newsRoute {
			p.prompt() // to find out at once whether it is down
		}
		return nil, err
	}
	if res.StatusCode != http.StatusOK || res.Header.Get("Content-Type") != answerType {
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
			DialContext:         (&net.Dialer{Timeout: newsPatience}).DialContext,
			TLSClientConfig:     &tls.Config{RootCAs: trusted},
			TLSHandshakeTimeout: newsPatience,
			MaxIdleConnsPerHost: 256,
			IdleConnTimeout:     30 * time.Second,
			DisableCompression:  true,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}
