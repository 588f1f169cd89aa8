package admin

import (
	"crypto/rand"
	"crypto/sha256"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	sessionLife = 12 * time.Hour
	maxSessions = 1024 // one more ends the oldest
)

// sessions are the browsers that have signed in. A cookie is a random name for
// one, so it tells nothing of the token, and is void after a sign-out, a restart or
// a change of token. The zero value has none.
type sessions struct {
	mu   sync.Mutex
	list []session // the oldest first
}

type session struct {
	id      sessionID
	expires time.Time
}

// sessionID binds a cookie to the host at which it was given out. Being a hash,
// it need not be compared in constant time.
type sessionID [sha256.Size]byte

func sessionOf(host, cookie string) sessionID {
	return sha256.Sum256([]byte(strings.ToLower(host) + " " + cookie))
}

// begin starts a session, and returns its cookie.
func (s *sessions) begin(r *http.Request) *http.Cookie {
	cookie := newCookie(r, rand.Text(), int(sessionLife.Seconds()))
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.list) == maxSessions {
		s.list = slices.Delete(s.list, 0, 1)
	}
	s.list = append(s.list, session{id: sessionOf(r.Host, cookie.Value), expires: time.Now().Add(sessionLife)})
	return cookie
}

func (s *sessions) has(r *http.Request) bool {
	id := claimed(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.list, func(s session) bool { return s.id == id && time.Now().Before(s.expires) })
}

// end ends a request's session, and returns the cookie that clears its own.
func (s *sessions) end(r *http.Request) *http.Cookie {
	id := claimed(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.list = slices.DeleteFunc(s.list, func(s session) bool { return s.id == id })
	return newCookie(r, "", -1)
}

// claimed returns the session that a request names, or else one that no one has.
func claimed(r *http.Request) sessionID {
	cookie, err := r.Cookie(cookieName(r))
	if err != nil {
		return sessionID{}
	}
	return sessionOf(r.Host, cookie.Value)
}

func newCookie(r *http.Request, value string, maxAge int) *http.Cookie {
	return &http.Cookie{
		Name: cookieName(r), Value: value, MaxAge: maxAge,
		HttpOnly: true, SameSite: http.SameSiteStrictMode,
		// Origin tells what the browser sees, which a proxy's TLS hides from r.TLS.
		Secure: r.TLS != nil || strings.HasPrefix(r.Header.Get("Origin"), "https://"),
	}
}

// cookieName holds the port, because browsers share a host's cookies among its
// ports, and two origins on one machine would sign each other out.
func cookieName(r *http.Request) string {
	return "origin_session" + (&url.URL{Host: r.Host}).Port()
}
