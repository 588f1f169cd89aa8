//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
)

// nginxConfig is nginx's own recipe for caching byte ranges, with connections
// kept open on both sides and no access log. tcp_nopush stays off: it cripples
// small ranges on loopback. Relative paths lie in the prefix folder.
const nginxConfig = `
%s
worker_processes %d;
daemon off;
pid nginx.pid;
events { worker_connections 4096; }
http {
	access_log off;
	sendfile on;
	keepalive_requests 100000000;

	client_body_temp_path temp;
	fastcgi_temp_path temp;
	proxy_temp_path temp;
	scgi_temp_path temp;
	uwsgi_temp_path temp;
	proxy_cache_path cache levels=1:2 keys_zone=films:16m max_size=10g inactive=1d use_temp_path=off;

	upstream bucket { server %s; keepalive 256; }
	server {
		%s
		location / {
			slice 1m;
			proxy_cache films;
			proxy_cache_key $uri$slice_range;
			proxy_cache_lock on;
			proxy_cache_valid 200 206 1d;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
			proxy_set_header Range $slice_range;
			proxy_pass http://bucket;
		}
	}
}
`

const nginxTLS = `listen %s ssl;
		ssl_certificate %q;
		ssl_certificate_key %q;
		ssl_protocols TLSv1.3;
		ssl_conf_command Ciphersuites %s;`

func (s *stage) startNginx(ctx context.Context, at site) (*server, error) {
	listen := "listen " + at.addr + ";"
	if c := at.certificate; c != nil {
		listen = fmt.Sprintf(nginxTLS, at.addr, c.chain, c.key, cipherName)
	}
	user := ""
	if os.Geteuid() == 0 {
		user = "user root;" // as nobody, the workers could not enter the benchmark's folder
	}
	path := filepath.Join(at.dir, "nginx.conf")
	if err := os.WriteFile(path, fmt.Appendf(nil, nginxConfig, user, at.core.count(), s.bucketAddr, listen), 0o644); err != nil {
		return nil, err
	}
	return s.startPeer(ctx, at, daemon("nginx"), "-p", at.dir, "-c", path, "-e", "stderr")
}
