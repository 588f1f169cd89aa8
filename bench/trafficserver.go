//go:build linux

package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
)

// trafficServerRecords serve from RAM, with no log and one thread for each core.
// The rest is Traffic Server's own recipe for a herd: those who come second wait
// for the first one's fetch, and read while it writes.
const trafficServerRecords = `
CONFIG proxy.config.http.server_ports STRING %s
CONFIG proxy.config.exec_thread.autoconfig INT 0
CONFIG proxy.config.exec_thread.limit INT %d
CONFIG proxy.config.exec_thread.affinity INT 0
CONFIG proxy.config.admin.user_id STRING #-1
CONFIG proxy.config.crash_log_helper STRING NULL
CONFIG proxy.config.dns.resolv_conf STRING NULL
CONFIG proxy.config.log.logging_enabled INT 0
CONFIG proxy.config.diags.logfile.filename STRING stderr
CONFIG proxy.config.ssl.server.TLSv1_3.cipher_suites STRING %s

CONFIG proxy.config.http.wait_for_cache INT 2
CONFIG proxy.config.cache.ram_cache.size INT 1073741824
CONFIG proxy.config.cache.ram_cache.use_seen_filter INT 0
CONFIG proxy.config.http.cache.required_headers INT 0
CONFIG proxy.config.http.cache.heuristic_min_lifetime INT 86400

CONFIG proxy.config.cache.enable_read_while_writer INT 1
CONFIG proxy.config.http.background_fill_active_timeout INT 0
CONFIG proxy.config.http.background_fill_completed_threshold FLOAT 0
CONFIG proxy.config.http.cache.open_write_fail_action INT 5
CONFIG proxy.config.http.cache.max_open_read_retries INT 500
CONFIG proxy.config.http.cache.max_open_write_retries INT 500
CONFIG proxy.config.http.cache.open_read_retry_time INT 10
CONFIG proxy.config.cache.read_while_writer.max_retries INT 500
CONFIG proxy.config.cache.read_while_writer_retry.delay INT 10
`

// trafficServerRemap caches slices of 1 MiB, as nginx does, and fetches a segment's
// slices side by side. Without --ref-relative, every request would read its title's
// first slice too.
const trafficServerRemap = "map %s/ http://%s/ " +
	"@plugin=slice.so @pparam=--ref-relative @pparam=--prefetch-count=3 @plugin=cache_range_requests.so\n"

// trafficServerLayout keeps every file but the plugins in one folder.
const trafficServerLayout = `
prefix: %[1]q
exec_prefix: %[1]q
sysconfdir: %[1]q
datadir: %[1]q
localstatedir: %[1]q
runtimedir: %[1]q
logdir: %[1]q
cachedir: %[1]q
libexecdir: %[2]q
`

func (s *stage) startTrafficServer(ctx context.Context, at site) (*server, error) {
	installed, err := output(ctx, "traffic_layout")
	if err != nil {
		return nil, err
	}
	host, port, err := net.SplitHostPort(at.addr)
	if err != nil {
		return nil, err
	}
	listen, certificates := port+":ip-in="+host, ""
	if c := at.certificate; c != nil {
		listen, certificates = listen+":ssl", fmt.Sprintf("dest_ip=* ssl_cert_name=%s ssl_key_name=%s\n", c.chain, c.key)
	}
	for name, text := range map[string]string{
		"runroot.yaml":         fmt.Sprintf(trafficServerLayout, at.dir, find(installed, `PLUGINDIR: (.*)`)),
		"records.config":       fmt.Sprintf(trafficServerRecords, listen, at.core.count(), cipherName),
		"remap.config":         fmt.Sprintf(trafficServerRemap, at.url(), s.bucketAddr),
		"storage.config":       at.dir + " 4G\n",
		"ip_allow.yaml":        "ip_allow: [{apply: in, ip_addrs: " + host + ", action: allow, methods: ALL}]\n",
		"ssl_multicert.config": certificates,
	} {
		if err := os.WriteFile(filepath.Join(at.dir, name), []byte(text), 0o644); err != nil {
			return nil, err
		}
	}
	return s.startPeer(ctx, at, "traffic_server", "--run-root="+filepath.Join(at.dir, "runroot.yaml"))
}
