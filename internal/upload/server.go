package upload

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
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
	address := s.url + "/api/v1/indexes/" + url.PathEscape(f.Key) + "?etag=" + url.QueryEscape(stored.ETag)
	req, err := http.NewRequestWithContext(ctx, http.MethodPut, address, bytes.NewReader(f.index))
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
	if res.StatusCode == http.StatusNoContent {
		return nil
	}
	var refusal struct{ Error string }
	_ = json.NewDecoder(io.LimitReader(res.Body, 4<<10)).Decode(&refusal) // the status will do
	return fmt.Errorf("the admin API at %s answered %d %q", s.url, res.StatusCode, refusal.Error)
}
