package config

import (
	"os"
	"path/filepath"
	"testing"
)

func TestValidSettings(t *testing.T) {
	for _, text := range []string{
		"listen: 127.0.0.1:0\nadmin: {listen: '127.0.0.1:0'}",
		"admin: {listen: '[::1]:9090'}",
		"admin: {listen: 'localhost:9090'}",
		"admin: {listen: ':9090', token: a}",
		"archive: {url: 's3://films/a b/', endpoint: 'http://127.0.0.1:9000/'}",
		"archive: {url: 's3://films'}\nstate: .",
		"state: ./archive-state",
		"state: data\ncache: {disks: [{path: data/cache, size: 1GB}]}",
		"timeouts: {shutdown: 0}",
		"archive: {url: 's3://films/titles'}\nderive: {store: 's3://films/titles-derived', ladder: popular}\ncache: {disks: []}",
		"encryption: {scheme: cbcs, secret: 0123456789abcdef, speke: {url: 'https://a/?b=c', header: 'X-Key: a b'}}",
		"cluster: {etcd: ['HTTP://a:2379', 'b:2379'], secret: a}",
		"cluster: {etcd: ['etcd:2379', 'http://10.0.0.2:2379/'], secret: a}",
		"listen: ':8080'\ncluster: {etcd: ['https://etcd:2379'], secret: a, url: 'http://[fd00::7]:8080/'}",
	} {
		if _, err := load(t, text); err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestInvalidSettings(t *testing.T) {
	for text, want := range map[string]string{
		"listen: 8080":           `1: listen: "8080" is not host:port`,
		"listen: :65536":         `1: listen: ":65536" is not host:port`,
		"listen: http://a:80":    `1: listen: "http://a:80" is not host:port`,
		"listen: 127.0.0.1:9090": "1: listen: listen and admin.listen are both 127.0.0.1:9090",

		"encryption: {scheme: aes-128, secret: short}":                                                 "1: encryption.secret: must have at least 16",
		"encryption: {scheme: cbcs, secret: 0123456789abcdef, previous_secrets: [a]}":                  "1: encryption.previous_secrets[0]: must have at least 16",
		"encryption: {scheme: cbcs, secret: 0123456789abcdef}\nhls: {container: ts}":                   "2: hls.container: cannot be ts",
		"encryption: {secret: 0123456789abcdef}":                                                       "1: encryption.secret: is set, but encryption.scheme is none",
		"encryption: {speke: {url: 'https://a'}}":                                                      "1: encryption.speke.url: needs encryption.scheme to be cbcs",
		"encryption: {scheme: cbcs, secret: 0123456789abcdef, speke: {url: 'https://a', header: key}}": "1: encryption.speke.header: must be one line",

		"derive: {store: archive/derived}":                           `1: derive.store: "archive/derived" is inside archive.url`,
		"derive: {store: cache}":                                     `1: derive.store: "cache" is the same folder as cache.disks[0].path`,
		"archive: {url: 's3://a'}\nderive: {store: 's3://a/b'}":      "2: derive.store: overlaps archive.url",
		"archive: {url: 's3://a/b/c'}\nderive: {store: 's3://a/b/'}": "2: derive.store: overlaps archive.url",
		"derive: {store: 'https://a/b'}":                             "1: derive.store: must be a directory or s3://bucket/prefix",
		"derive: {ladder: popular}\ncache: {policy: lru}":            "1: derive.ladder: popular needs the forecast",

		"admin:\n  listen: :9090":          "2: admin.listen: other machines can reach :9090, so admin.token is required",
		"admin:\n  listen: 0.0.0.0:9090":   "2: admin.listen: other machines can reach",
		"admin:\n  listen: a.example:9090": "2: admin.listen: other machines can reach",

		"archive:\n  url: https://a.example/b":      "2: archive.url: must be a directory or s3://bucket/prefix",
		"archive:\n  url: s3:/films":                "2: archive.url: looks like a URL that lacks a slash",
		"derive:\n  store: S3:films":                "2: derive.store: looks like a URL that lacks a slash",
		"archive:\n  url: s3://":                    "2: archive.url: must name a bucket",
		"archive:\n  url: s3://127.0.0.1:9000/b":    "2: archive.url: must name a bucket",
		"archive:\n  url:":                          "2: archive.url: must name a folder",
		"archive:\n  endpoint: 127.0.0.1:9000":      "2: archive.endpoint: must be an http:// or https:// address",
		"archive:\n  endpoint: https://a.example/b": "2: archive.endpoint: must have no path",

		"catalog:\n  mode: lazy": `2: catalog.mode: "lazy" is not one of: scan, on-demand`,
		"timeouts:\n  send: -1s": "2: timeouts.send: must be at least 1ms, not -1s",

		"sched:\n  smoothing: 1":                                                              "2: sched.smoothing: must be from 1.5 to 1000, not 1",
		"cluster:\n  etcd: [a:2379]":                                                          "2: cluster.etcd: needs cluster.secret too",
		"listen: :80\ncluster:\n  etcd: [a:2379]\n  secret: a":                                "3: cluster.etcd: needs cluster.url too",
		"cluster:\n  etcd: [a]\n  secret: a":                                                  "2: cluster.etcd[0]: must be an address with a port",
		"cluster:\n  etcd: ['http://u:p@a:1']\n  secret: a":                                   "2: cluster.etcd[0]: must not hold credentials",
		"cluster:\n  etcd: [a:1, 'https://b:1']\n  secret: a":                                 "2: cluster.etcd[1]: is https and the first is not",
		"cluster:\n  url: 10.0.0.7:8080":                                                      "2: cluster.url: must be an http:// or https:// address",
		"cluster:\n  routing: direct\ncdn:\n  enabled: true":                                  "2: cluster.routing: direct would send players to the nodes, past the CDN",
		"cdn:\n  secret: two words":                                                           "2: cdn.secret: must be printable ASCII",
		"cluster:\n  direct_url: http://a/b c":                                                "2: cluster.direct_url: must be an http:// or https:// address",
		"webhooks:\n  url: app.example.com\n  secret: whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw": "2: webhooks.url: must be an http:// or https:// address",
		"webhooks:\n  url: http://a\n  secret: whsec_c2hvcnQ=":                                "3: webhooks.secret: must be whsec_ and then 24 to 64 bytes",
		"cluster:\n  name: a/b":                                                               `2: cluster.name: "a/b" must be`,
		"cluster:\n  password: a":                                                             "2: cluster.password: needs cluster.username too",

		"state: ~/state":         `1: state: only a shell expands the ~ in "~/state"`,
		"state: s3://films/a":    "1: state: must be a local folder",
		"state: archive/state":   `1: state: "archive/state" is inside archive.url ("./archive")`,
		"state: .":               `1: state: "." holds archive.url ("./archive")`,
		"archive:\n  url: cache": `2: archive.url: "cache" is the same folder as cache.disks[0].path ("./cache")`,

		"cache:\n  disks:\n  - {path: a, size: 10}":                               "3: cache.disks[0].size: must be at least 1MiB, not 10B",
		"cache:\n  disks:\n  - size: 1GB":                                         "3: cache.disks[0].path: must name a folder",
		"cache:\n  disks:\n  - {path: a, size: 1GB}\n  - {path: ./a/, size: 1GB}": `4: cache.disks[1].path: "./a/" is the same folder as cache.disks[0].path`,
	} {
		t.Run(text, func(t *testing.T) {
			_, err := load(t, text)
			wantError(t, err, "origin.yaml:"+want)
		})
	}
}

func TestOverlapIsSeenThroughLinks(t *testing.T) {
	archive, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(archive, link); err != nil {
		t.Fatal(err)
	}
	_, err := Load("", []string{"ORIGIN_ARCHIVE_URL=" + archive, "ORIGIN_STATE=" + link + "/not/made/yet"}, nil)
	wantError(t, err, `ORIGIN_STATE: state: "`+link+`/not/made/yet" is inside archive.url`)
}
