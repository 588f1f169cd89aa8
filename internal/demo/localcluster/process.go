package localcluster

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os/exec"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// startTimeout is how long a process may take to become ready.
const startTimeout = time.Minute

// process is etcd or a node. It keeps its addresses and folders from one start to
// the next.
type process struct {
	name         string
	url, console string
	probe        string // answers 200 once it is ready
	command      []string
	environ      []string
	pid          atomic.Int64 // 0 unless it is running
}

func (p *process) running() bool { return p.pid.Load() != 0 }

// start returns once the process is ready. It is killed when ctx ends, as nothing
// that it stores is kept.
func (p *process) start(ctx context.Context, tasks *sync.WaitGroup, out *log.Logger) error {
	cmd := exec.CommandContext(ctx, p.command[0], p.command[1:]...)
	cmd.Env = p.environ
	stderr, err := cmd.StderrPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	p.pid.Store(int64(cmd.Process.Pid))

	ready := make(chan struct{})
	tasks.Go(func() {
		for lines := bufio.NewScanner(stderr); lines.Scan() && ctx.Err() == nil; {
			out.Printf("%s: %s", p.name, lines.Text())
		}
		_, _ = io.Copy(io.Discard, stderr) // so that it never blocks on a line
		_ = cmd.Wait()                     // its state says how it ended
		p.pid.Store(0)
		select {
		case <-ready:
			if ctx.Err() == nil {
				out.Printf("%s has ended (%v). Enter starts it again.", p.name, cmd.ProcessState)
			}
		default:
		}
	})
	if err := p.awaitReady(ctx); err != nil {
		return err
	}
	close(ready)
	return nil
}

func (p *process) awaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, startTimeout, fmt.Errorf("it was not ready within %v", startTimeout))
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, p.probe, nil)
	if err != nil {
		return err
	}
	req.Close = true
	for p.running() {
		if res, err := http.DefaultClient.Do(req); err == nil {
			if res.Body.Close(); res.StatusCode == http.StatusOK {
				return nil
			}
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(20 * time.Millisecond):
		}
	}
	return errors.New("it has ended; the lines above say why")
}

// freeAddresses holds each port until all are chosen, so that they differ. They
// come in order, so that the console lists the nodes by their numbers.
func freeAddresses(n int) (addresses []string, _ error) {
	for range n {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, fmt.Errorf("find a free port: %w", err)
		}
		defer l.Close()
		addresses = append(addresses, l.Addr().String())
	}
	slices.Sort(addresses)
	return addresses, nil
}
