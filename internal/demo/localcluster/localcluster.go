// Package localcluster runs an etcd and some nodes on this machine, to try a
// cluster on. Each is a process of its own, so that it can be killed.
//
// Everything is new at each start, ports included, and is deleted at the end. So
// it clashes with no other etcd or origin, and no node remembers a peer whose
// address has gone to something else.
package localcluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	mathrand "math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
	"time"

	"origin/internal/cluster/etcdflags"
	"origin/internal/config"
	"origin/internal/demo"
	"origin/internal/server"
)

// MaxNodes keeps a demonstration from filling the machine.
const MaxNodes = 16

// linkTTL is how long the printed playlist URLs last, if URLs are signed.
const linkTTL = 24 * time.Hour

// Options describe the cluster.
type Options struct {
	Origin  string // the binary
	Nodes   int
	Crowd   int
	Environ []string // whose settings every node gets, but for addresses and folders
	// Revive starts again whatever has ended, each time that it signals.
	Revive <-chan struct{}
	Out    io.Writer
}

type cluster struct {
	Options
	out     *log.Logger // keeps the processes' lines whole
	archive string
	links   server.Links
	etcd    *process
	nodes   []*process
	tasks   sync.WaitGroup
}

// Run runs a cluster until ctx ends, and leaves no process and no file behind.
func Run(ctx context.Context, o Options) (err error) {
	folder, err := os.MkdirTemp("", "origin-cluster-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	c := &cluster{Options: o, out: log.New(o.Out, "", 0), archive: filepath.Join(folder, "archive")}
	if err := c.plan(folder); err != nil {
		return err
	}
	if err := demo.Fill(c.archive); err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	defer c.tasks.Wait()
	defer stop()
	if err := c.startMissing(ctx); err != nil {
		return err
	}
	c.tasks.Go(func() { demo.Crowd(ctx, o.Crowd, c.anyPlaylist) })
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-o.Revive:
			if err := c.startMissing(ctx); err != nil {
				c.out.Print(err)
			}
		}
	}
}

// plan gives each process its addresses and its command, and checks the settings.
func (c *cluster) plan(folder string) error {
	etcd, err := exec.LookPath("etcd")
	if err != nil {
		return errors.New("etcd is not on the PATH; install it with `apt install etcd-server` or `brew install etcd`, or run `make cluster`")
	}
	addresses, err := freeAddresses(2 + 2*c.Nodes)
	if err != nil {
		return err
	}
	clients, peers := "http://"+addresses[0], "http://"+addresses[1]
	c.etcd = &process{
		name: "etcd", url: clients, probe: clients + "/health",
		command: slices.Concat([]string{etcd, "--logger", "zap", "--log-level", "error"},
			etcdflags.Lone(filepath.Join(folder, "etcd"), clients, peers)),
		environ: []string{}, // it would take any flag from a variable too
	}
	if runtime.GOARCH != "amd64" { // or etcd 3.4 refuses to start
		c.etcd.environ = []string{"ETCD_UNSUPPORTED_ARCH=" + runtime.GOARCH}
	}

	secret := rand.Text()
	for i := range c.Nodes {
		public, admin := addresses[2+2*i], addresses[3+2*i]
		home := filepath.Join(folder, fmt.Sprint("node", i+1))
		// Of two values for a variable the later holds, and an empty one unsets it.
		environ := slices.Concat([]string{"ORIGIN_LOG_LEVEL=warn"}, c.Environ, []string{
			"ORIGIN_LISTEN=" + public, "ORIGIN_ADMIN_LISTEN=" + admin, "ORIGIN_PUBLIC_URL=",
			"ORIGIN_ARCHIVE_URL=" + c.archive, "ORIGIN_ARCHIVE_ENDPOINT=", "ORIGIN_STATE=" + filepath.Join(home, "state"),
			fmt.Sprintf("ORIGIN_CACHE_DISKS=[{path: %q, size: 1GiB}]", filepath.Join(home, "cache")),
			fmt.Sprintf("ORIGIN_CLUSTER_ETCD=[%q]", clients), "ORIGIN_CLUSTER_SECRET=" + secret,
			"ORIGIN_CLUSTER_URL=", "ORIGIN_CLUSTER_DIRECT_URL=", "ORIGIN_DERIVE_STORE=" + filepath.Join(folder, "derived"),
		})
		c.nodes = append(c.nodes, &process{
			name: fmt.Sprint("node ", i+1), url: "http://" + public, console: "http://" + admin + "/", probe: "http://" + admin + "/readyz",
			command: []string{c.Origin, "serve"}, environ: environ,
		})
	}

	resolved := (&exec.Cmd{Env: c.nodes[0].environ}).Environ() // with one value for each variable
	settings, err := config.Load("", resolved, nil)
	if err != nil {
		return err
	}
	if settings.TLS.Certificate != "" {
		return errors.New("the nodes reach one another by addresses that no certificate names; leave the ORIGIN_TLS_… variables out")
	}
	c.links = server.Links{Keys: settings.Signing.Keys, TTL: linkTTL}
	return nil
}

// startMissing starts what is not running, etcd first, and lists everything.
func (c *cluster) startMissing(ctx context.Context) error {
	for _, p := range slices.Concat([]*process{c.etcd}, c.nodes) {
		if p.running() {
			continue
		}
		if err := p.start(ctx, &c.tasks, c.out); ctx.Err() != nil {
			return nil
		} else if err != nil {
			return fmt.Errorf("start %s: %w", p.name, err)
		}
	}
	c.out.Print(c.listing())
	return nil
}

func (c *cluster) listing() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\n\tprocess\tconsole\tplaylist")
	for _, n := range c.nodes {
		fmt.Fprintf(table, "%s\t%d\t%s#cluster\t%s\n", n.name, n.pid.Load(), n.console, n.url+c.links.Master(demo.Feature))
	}
	fmt.Fprintf(table, "etcd\t%d\t%s\n", c.etcd.pid.Load(), c.etcd.url)
	table.Flush()
	fmt.Fprintf(&text, "\nOpen a console, and then try `kill -9 %d`, or `kill` for a handover. Enter starts again what has ended.\n",
		c.nodes[len(c.nodes)-1].pid.Load())
	fmt.Fprintf(&text, "The archive is %s. Ctrl-C stops everything, and deletes that too.\n", c.archive)
	return text.String()
}

// anyPlaylist returns a title's URL on a running node, as a load balancer would choose.
func (c *cluster) anyPlaylist(key string) string {
	nodes := slices.DeleteFunc(slices.Clone(c.nodes), func(n *process) bool { return !n.running() })
	if len(nodes) == 0 {
		nodes = c.nodes
	}
	return nodes[mathrand.N(len(nodes))].url + c.links.Master(key)
}
