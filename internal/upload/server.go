package upload

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"origin/internal/archive"
)

const (
	dialTimeout     = 2 * time.Second
	handOverTimeout = time.Minute
)

// A Server is the admin API of the origin that serves the archive. It is handed the index that
// a file's check has built, so that it need not read the file again.
type Server struct {
	url, token string
	client     *http.Client
	down       error // why it is not asked again
}

// NewServer returns the server whose admin listener has a URL, or a HOST:PORT for plain HTTP. It
// connects to nothing else: it uses no proxy, and follows no redirect.
func NewServer(adminURL, token string) *Server {
	if !strings.Contains(adminURL, "://") {
		adminURL = "http://" + adminURL
	}
	return &Server{url: strings.TrimRight(adminURL, "/"), token: token, client: &http.Client{
		Transport:     &http.Transport{DialContext: (&net.Dialer{Timeout: dialTimeout}).DialContext, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       handOverTimeout,
	}}
}

// HandOver gives the server the index of a media file that has been stored as an object. After
// an error, the server indexes the file for itself.
func (s *Server) HandOver(ctx context.Context, f File, stored archive.Object) error {
	switch {
	case s.down != nil:
		return s.down
	case f.index == nil:
		return errors.New("the indexes of so many files do not fit in memory")
	case stored.ETag == "":
		return errors.New("the archive has not said which version it stored")
	}
	route := "indexes/" + url.PathEscape(f.Key) + "?etag=" + url.QueryEscape(stored.ETag)
	return s.call(ctx, http.MethodPut, route, f.index, nil)
}

// Announce has the server look at a key of an archive at once, as an S3 event does.
func (s *Server) Announce(ctx context.Context, archiveURL, key string) error {
	var bucket, prefix string
	if place, ok := strings.CutPrefix(archiveURL, "s3://"); ok {
		bucket, prefix, _ = strings.Cut(strings.TrimSuffix(place, "/")+"/", "/")
	}
	type object = map[string]any
	event, err := json.Marshal(object{"s3": object{"bucket": object{"name": bucket}, "object": object{"key": url.QueryEscape(prefix + key)}}})
	if err != nil {
		return err
	}
	var taken struct{ Keys int }
	if err = s.call(ctx, http.MethodPost, "events", event, &taken); err == nil && taken.Keys == 0 {
		err = fmt.Errorf("the server at %s has another archive", s.url)
	}
	return err
}

// PublicURL returns the address at which players reach the server.
func (s *Server) PublicURL(ctx context.Context) (string, error) {
	var public struct {
		URL    string `json:"public_url"`
		Scheme string `json:"public_scheme"`
		Host   string `json:"public_host"` // empty if it is the admin API's
		Port   int    `json:"public_port"`
	}
	if err := s.call(ctx, http.MethodGet, "server", nil, &public); err != nil || public.URL != "" {
		return public.URL, err
	}
	admin, err := url.Parse(s.url)
	if err != nil || public.Port == 0 {
		return "", fmt.Errorf("%s is not an origin's admin API", s.url)
	}
	return public.Scheme + "://" + net.JoinHostPort(cmp.Or(public.Host, admin.Hostname()), strconv.Itoa(public.Port)), nil
}

// Converts reports whether the server converts files that it cannot serve. An error means
// that it has not said.
func (s *Server) Converts(ctx context.Context) (bool, error) {
	var info struct {
		Derive struct { // which the first release lacks
			FFmpeg bool
			Error  string
		}
	}
	err := s.call(ctx, http.MethodGet, "server", nil, &info)
	return info.Derive.FFmpeg && info.Derive.Error == "", err
}

// Convert has the server start to convert a file that has been stored.
func (s *Server) Convert(ctx context.Context, f File) error {
	return s.call(ctx, http.MethodPost, "jobs/"+url.PathEscape(f.Key), nil, nil)
}

// call makes a request of the API. It wants JSON for result or, if that is nil, 202 or 204.
func (s *Server) call(ctx context.Context, method, route string, body []byte, result any) error {
	if s.down != nil {
		return s.down
	}
	req, err := http.NewRequestWithContext(ctx, method, s.url+"/api/v1/"+route, bytes.NewReader(body))
	if err != nil {
		return err
	}
	if s.token != "" {
		req.Header.Set("Authorization", "Bearer "+s.token)
	}
	res, err := s.client.Do(req)
	if err != nil {
		s.down = fmt.Errorf("the admin API at %s cannot be reached (%w); --admin gives its URL", s.url, errors.Unwrap(err))
		return s.down
	}
	defer res.Body.Close()
	response := json.NewDecoder(io.LimitReader(res.Body, 64<<10))
	switch {
	case result == nil && (res.StatusCode == http.StatusNoContent || res.StatusCode == http.StatusAccepted):
		return nil
	case result != nil && res.StatusCode == http.StatusOK && response.Decode(result) == nil:
		return nil
	}
	var refusal struct{ Error string }
	_ = response.Decode(&refusal) // the status will do
	return fmt.Errorf("the admin API at %s answered %d %q", s.url, res.StatusCode, refusal.Error)
}
