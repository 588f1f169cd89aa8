// Package cdn tests the origin behind nginx and Varnish, set up as docs/cdn.md says.
package cdn

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// An edge returns the command that runs a cache at an address, in front of another.
type edge func(t *testing.T, dir, address, origin string) []string

var edges = map[string]edge{"nginx": nginx, "Varnish": varnish}

// nginxMain keeps nginx in the foreground and in its folder. The manual's settings go at %s.
const nginxMain = `daemon off;
pid nginx.pid;
events {}
http {
access_log off;
client_body_temp_path body;
proxy_temp_path proxy;
fastcgi_temp_path fastcgi;
uwsgi_temp_path uwsgi;
scgi_temp_path scgi;
%s
}
`

func nginx(t *testing.T, dir, address, origin string) []string {
	t.Helper()
	settings := fmt.Sprintf(nginxMain, fromManual(t, "nginx",
		"127.0.0.1:8080", origin, "listen 80;", "listen "+address+";", "/var/cache/nginx/video", filepath.Join(dir, "cache")))
	if os.Geteuid() == 0 {
		settings = "user root;\n" + settings // or its workers could not enter the folder
	}
	return []string{daemon(t, "nginx"), "-p", dir, "-e", "stderr", "-c", write(t, dir, "nginx.conf", settings)}
}

func varnish(t *testing.T, dir, address, origin string) []string {
	t.Helper()
	vcl := write(t, dir, "origin.vcl", fromManual(t, "vcl", "127.0.0.1:8080", origin))
	return []string{daemon(t, "varnishd"), "-F", "-j", "none", "-n", filepath.Join(dir, "work"), "-a", address, "-T", "none", "-f", vcl}
}

// fromManual returns the manual's block of settings in a language, with some texts replaced.
func fromManual(t *testing.T, language string, oldNew ...string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(tooltest.Checkout(t), "docs", "cdn.md"))
	if err != nil {
		t.Fatal(err)
	}
	block := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(page)
	for i := 0; i < len(oldNew); i += 2 {
		if block == nil || !bytes.Contains(block[1], []byte(oldNew[i])) {
			t.Fatalf("the manual has no %s settings with %q in them", language, oldNew[i])
		}
	}
	return strings.NewReplacer(oldNew...).Replace(string(block[1]))
}

func write(t *testing.T, dir, name, text string) (path string) {
	t.Helper()
	path = filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// daemon also looks in /usr/sbin, which is not on most users' PATH.
func daemon(t *testing.T, name string) string {
	t.Helper()
	if path, err := exec.LookPath("/usr/sbin/" + name); err == nil {
		return path
	}
	return tooltest.Tool(t, name)
}

// start runs the edge in front of an origin until the test ends, and returns its URL.
func (e edge) start(t *testing.T, o *origintest.Origin) string {
	t.Helper()
	var output string
	for range 3 { // another process may take the port between choosing it and binding it
		address, err := archivetest.FreeAddress()
		if err != nil {
			t.Fatal(err)
		}
		var ok bool
		if output, ok = run(t, e(t, t.TempDir(), address, strings.TrimPrefix(o.Public, "http://")), address); ok {
			return "http://" + address
		}
	}
	t.Fatalf("the edge exited: %s", output)
	return ""
}

// run waits until a server listens, or else returns what it said before it exited.
func run(t *testing.T, command []string, address string) (output string, ok bool) {
	t.Helper()
	var said bytes.Buffer
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &said, &said, 10*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // so that it ends its workers
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	t.Cleanup(func() { <-exited })
	origintest.Eventually(t, "the edge listens", func() bool {
		select {
		case <-exited:
			output = said.String()
			return true
		default:
		}
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		ok = err == nil && conn.Close() == nil
		return ok
	})
	return output, ok
}
