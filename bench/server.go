//go:build linux

package main

import (
	"context"
	"fmt"
	"net"
	"os"

	"origin/internal/archive/archivetest"
)

// A server is the origin or one of its peers, in front of the stage's bucket.
type server struct {
	name    string
	site    site
	process *process
	admin   string // the origin's address for that
	// locate returns where a player finds the bytes of a title.
	locate func(ctx context.Context, key string) (title, error)
}

// A title is one key on one server.
type title struct {
	url string
	// segments are the ranges that the origin's playlist lists. Peers have none.
	segments []span
	// check reports whether body is what the title holds from offset on.
	check func(body []byte, offset int64) error
}

// The places of the servers in what [stage.startServers] returns.
const (
	originAt = iota
	nginxAt
)

// A program is a kind of server.
type program struct {
	name   string
	start  starter
	hasTLS bool
}

func (s *stage) peers() []program {
	return []program{{"nginx", s.startNginx, true}, {"Varnish", s.startVarnish, false}, {"ATS", s.startTrafficServer, true}}
}

// startServers starts the origin and then the peers that can serve such a site.
// When it returns, the origin has indexed the keys.
func (s *stage) startServers(ctx context.Context, at site) ([]*server, error) {
	var servers []*server
	for _, p := range append([]program{{"origin", s.startOrigin, true}}, s.peers()...) {
		if at.certificate != nil && !p.hasTLS {
			continue
		}
		srv, err := s.startServer(ctx, p.name, p.start, at)
		if err != nil {
			return nil, err
		}
		servers = append(servers, srv)
	}
	return servers, nil
}

type starter func(context.Context, site) (*server, error)

// startServer gives a site a new folder and a free address, and starts a server there.
func (s *stage) startServer(ctx context.Context, name string, start starter, at site) (srv *server, err error) {
	if at.dir, err = os.MkdirTemp(s.dir, ""); err != nil {
		return nil, err
	}
	if at.addr, err = archivetest.FreeAddress(); err != nil {
		return nil, err
	}
	if srv, err = start(ctx, at); err != nil {
		return nil, fmt.Errorf("start %s: %w", name, err)
	}
	srv.name, srv.site = name, at
	return srv, nil
}

// A site is where one server is to run, and what it is to serve.
type site struct {
	dir  string
	addr string
	core core
	keys []string
	// settings are ORIGIN_ variables, which override the origin's file.
	settings []string
	// certificate, if set, turns HTTPS on.
	certificate *certificate
}

func (at site) url() string {
	if at.certificate != nil {
		return "https://" + at.addr
	}
	return "http://" + at.addr
}

// startPeer starts a byte cache, which serves the film as it lies in the bucket.
func (s *stage) startPeer(ctx context.Context, at site, command ...string) (*server, error) {
	p, err := s.start(at.dir, nil, at.core.pin(command...))
	if err != nil {
		return nil, err
	}
	locate := func(_ context.Context, key string) (title, error) {
		return title{url: at.url() + "/" + archivetest.BucketName + "/" + key, check: s.film.check}, nil
	}
	return &server{process: p, locate: locate}, p.await(ctx, func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", at.addr)
		if err != nil {
			return err
		}
		return conn.Close()
	})
}

// locateAll returns key's title on each server.
func locateAll(ctx context.Context, servers []*server, key string) ([]title, error) {
	titles := make([]title, len(servers))
	for i, srv := range servers {
		var err error
		if titles[i], err = srv.locate(ctx, key); err != nil {
			return nil, fmt.Errorf("%s: %w", srv.name, err)
		}
	}
	return titles, nil
}
