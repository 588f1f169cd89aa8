package etcdtest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"testing"

	"origin/internal/tooltest"
)

// StartMembers starts an etcd of several members, which cannot be restarted.
func StartMembers(t testing.TB, n int) []*Etcd {
	t.Helper()
	tooltest.Tool(t, "etcd") // here, as it may end the test
	members, peers, failures := make([]*Etcd, n), make([]string, n), make([]string, n)
	for i := range members {
		e := newEtcd(t, nil)
		e.URL, e.peerURL = "http://"+e.freeAddress(), "http://"+e.freeAddress()
		members[i], peers[i] = e, fmt.Sprint(i, "=", e.peerURL)
	}
	var starting sync.WaitGroup // none is healthy until most have started
	for i, e := range members {
		e.flags = []string{
			"--name", fmt.Sprint(i), "--initial-cluster", strings.Join(peers, ","),
			"--heartbeat-interval", "100", "--election-timeout", "1000",
		}
		starting.Go(func() { failures[i] = e.start() })
	}
	if starting.Wait(); strings.Join(failures, "") != "" {
		t.Fatalf("start etcd: %q", failures)
	}
	return members
}

// Freeze stops its process, and leaves its connections open.
func (e *Etcd) Freeze() {
	e.t.Helper()
	if err := e.process.Signal(syscall.SIGSTOP); err != nil {
		e.t.Fatal(err)
	}
}

// IsWatched reports whether some client has a watch on this member.
func (e *Etcd) IsWatched() bool {
	e.t.Helper()
	return !strings.Contains(string(e.read(e.client.Get(e.URL+"/metrics"))), "\netcd_debugging_mvcc_watcher_total 0\n")
}

// Leases counts those that it holds.
func (e *Etcd) Leases() int {
	e.t.Helper()
	var list struct{ Leases []any }
	body := e.read(e.client.Post(e.URL+"/v3/lease/leases", "application/json", strings.NewReader("{}")))
	if err := json.Unmarshal(body, &list); err != nil {
		e.t.Fatalf("%v in %s", err, body)
	}
	return len(list.Leases)
}

func (e *Etcd) read(res *http.Response, err error) (body []byte) {
	e.t.Helper()
	if err == nil {
		defer res.Body.Close()
		body, err = io.ReadAll(res.Body)
	}
	if err != nil {
		e.t.Fatal(err)
	}
	return body
}
