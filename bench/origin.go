//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"origin/internal/archive/archivetest"
)

// originConfig says only where things are. All else is the default.
const originConfig = `
listen: %q
state: %q
admin: {listen: %q}
archive: {url: %q, endpoint: %q}
cache:
  disks: [{path: %q, size: 10GiB}]
`

// launchOrigin starts an origin, in a folder that may have been used before, and
// returns its admin address without waiting for it.
func (s *stage) launchOrigin(at site) (p *process, admin string, err error) {
	if admin, err = archivetest.FreeAddress(); err != nil {
		return nil, "", err
	}
	path := filepath.Join(at.dir, "origin.yaml")
	config := fmt.Appendf(nil, originConfig, at.addr, filepath.Join(at.dir, "state"), admin,
		s.bucket.URL(), "http://"+s.bucketAddr, filepath.Join(at.dir, "cache"))
	if err := os.WriteFile(path, config, 0o644); err != nil {
		return nil, "", err
	}
	env := slices.DeleteFunc(archivetest.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "ORIGIN_") })
	env = append(env, "ORIGIN_DERIVE_FFMPEG=off") // unless a scene's settings say otherwise
	if c := at.certificate; c != nil {
		env = append(env, "ORIGIN_TLS_CERTIFICATE="+c.chain, "ORIGIN_TLS_KEY="+c.key)
	}
	p, err = s.start(at.dir, append(env, at.settings...), at.core.pin(s.origin, "serve", "--config", path))
	return p, admin, err
}

func (s *stage) startOrigin(ctx context.Context, at site) (*server, error) {
	p, admin, err := s.launchOrigin(at)
	if err != nil {
		return nil, err
	}
	locate := func(ctx context.Context, key string) (title, error) {
		t, err := followPlaylists(ctx, at.url()+"/hls/"+key+"/master.m3u8")
		t.check = checkPackets
		return t, err
	}
	return &server{process: p, admin: admin, locate: locate}, p.await(ctx, func(ctx context.Context) error {
		return indexed(ctx, "http://"+admin, len(at.keys))
	})
}

// indexed fails until the origin is ready and so are n titles.
func indexed(ctx context.Context, admin string, n int) error {
	if _, err := get(ctx, admin+"/readyz"); err != nil {
		return err
	}
	body, err := get(ctx, admin+"/api/v1/titles?limit=1000")
	if err != nil {
		return err
	}
	var page struct {
		Titles []struct{ Key, State, Error string }
	}
	if err := json.Unmarshal(body, &page); err != nil {
		return err
	}
	for _, t := range page.Titles {
		if t.State != "ready" {
			return fmt.Errorf("%s is %s %s", t.Key, t.State, t.Error)
		}
	}
	if len(page.Titles) != n {
		return fmt.Errorf("%d of %d titles are known", len(page.Titles), n)
	}
	return nil
}

// checkPackets looks for the sync byte of every TS packet. A stream is packaged
// anew, so there is no file to compare it with.
func checkPackets(body []byte, offset int64) error {
	for i := (packetSize - offset%packetSize) % packetSize; i < int64(len(body)); i += packetSize {
		if body[i] != 0x47 {
			return fmt.Errorf("no TS packet starts at byte %d", offset+i)
		}
	}
	return nil
}
