// Package etcdtest runs a real etcd for a test, on free loopback ports.
package etcdtest

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdflags"
	"origin/internal/tooltest"
)

// Etcd is one member, which is a cluster by itself unless it is from StartMembers.
type Etcd struct {
	URL string

	t       testing.TB
	dir     string
	flags   []string
	peerURL string // empty means any
	process *os.Process
	client  http.Client
	stop    func()
}

// Start starts an etcd that lasts until the test ends.
func Start(t testing.TB) *Etcd { return StartTLS(t, nil) }

// StartTLS is Start with more flags, and HTTPS if client is not nil.
func StartTLS(t testing.TB, client *tls.Config, flags ...string) *Etcd {
	t.Helper()
	e := newEtcd(t, client)
	e.flags = flags
	// Another process may take a port between choosing it and binding it.
	var output string
	for range 3 {
		if e.URL = "http://" + e.freeAddress(); client != nil {
			e.URL = "https://" + e.freeAddress()
		}
		if output = e.start(); output == "" {
			return e
		}
	}
	t.Fatalf("start etcd: %s", output)
	return nil
}

func newEtcd(t testing.TB, client *tls.Config) *Etcd {
	e := &Etcd{t: t, dir: filepath.Join(t.TempDir(), "etcd"), stop: func() {}}
	e.client = http.Client{Transport: &http.Transport{TLSClientConfig: client, DisableKeepAlives: true}, Timeout: 10 * time.Second}
	t.Cleanup(e.Stop)
	return e
}

// Stop kills it.
func (e *Etcd) Stop() { e.stop() }

// Restart brings it back at the same address, with what it held.
func (e *Etcd) Restart() {
	e.t.Helper()
	e.Stop()
	if output := e.start(); output != "" {
		e.t.Fatalf("restart etcd: %s", output)
	}
}

// Wipe stops it and deletes what it held.
func (e *Etcd) Wipe() {
	e.t.Helper()
	e.Stop()
	if err := os.RemoveAll(e.dir); err != nil {
		e.t.Fatal(err)
	}
}

// start returns what went wrong, if anything did.
func (e *Etcd) start() string {
	flags := etcdflags.Lone(e.dir, e.URL, cmp.Or(e.peerURL, "http://"+e.freeAddress()))
	cmd := exec.Command(tooltest.Tool(e.t, "etcd"), append(flags, e.flags...)...)
	var output bytes.Buffer
	cmd.Env, cmd.Stderr = []string{"ETCD_UNSUPPORTED_ARCH=arm64"}, &output // etcd takes any flag from a variable too
	if err := cmd.Start(); err != nil {
		return err.Error()
	}
	e.process = cmd.Process
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	e.stop = func() {
		_ = cmd.Process.Kill()
		<-exited
	}
	for deadline := time.After(time.Minute); !e.healthy(); {
		select {
		case <-exited:
			return "it exited: " + output.String()
		case <-deadline:
			e.Stop()
		case <-time.After(20 * time.Millisecond):
		}
	}
	return ""
}

func (e *Etcd) healthy() bool {
	res, err := e.client.Get(e.URL + "/health")
	if err != nil {
		return false
	}
	defer res.Body.Close()
	return res.StatusCode == http.StatusOK
}

func (e *Etcd) freeAddress() string {
	address, err := archivetest.FreeAddress()
	if err != nil {
		e.t.Fatal(err)
	}
	return address
}
