//go:build linux

package campaign

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
)

var errDown = errors.New("the origin is down")

// A supervisor runs one origin at a time. One goroutine at a time may start and
// stop it, and any may dial it.
type supervisor struct {
	command, environment []string
	log                  *journal
	fail                 func(error)

	last *process

	// A port is dialled only while the origin has it, as anyone may get it next.
	mu            sync.RWMutex
	public, admin string
}

type process struct {
	*exec.Cmd
	serving, ended chan struct{}
	doomed         atomic.Bool // the campaign has told it to end
}

// launch starts the origin, through a wrapper if there is one, and does not wait.
func (s *supervisor) launch(wrapper ...string) {
	command := append(wrapper, s.command...) //nolint:gocritic // the wrapper is this call's own
	p := &process{Cmd: exec.Command(command[0], command[1:]...), serving: make(chan struct{}), ended: make(chan struct{})}
	p.Env, p.SysProcAttr = s.environment, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	s.last = p
	stderr, err := p.StderrPipe()
	if err == nil {
		err = p.Start()
	}
	if err != nil {
		s.fail(err)
		close(p.ended)
		return
	}
	go func() { // stop waits for it
		defer close(p.ended)
		words := s.follow(p, stderr)
		s.setAddresses(p, "", "")
		_ = p.Wait() // ProcessState says how it ended
		status := p.ProcessState.Sys().(syscall.WaitStatus)
		if !p.doomed.Load() || status.Signal() != syscall.SIGKILL && status.ExitStatus() != 0 {
			s.fail(fmt.Errorf("%w: %v\n%s", errCrash, p.ProcessState, words))
		}
	}()
}

// follow reads the log to its end, and returns the start of whatever else was
// written there, such as a panic.
func (s *supervisor) follow(p *process, stderr io.Reader) string {
	var other strings.Builder
	for log := bufio.NewReader(stderr); ; {
		line, err := log.ReadString('\n')
		var entry struct{ Level, Msg, Public, Admin string }
		switch {
		case json.Unmarshal([]byte(line), &entry) != nil:
			if other.Len() < 8<<10 {
				other.WriteString(line)
			}
		case entry.Msg == "serving":
			s.setAddresses(p, strings.TrimPrefix(entry.Public, "http://"), strings.TrimPrefix(entry.Admin, "http://"))
			close(p.serving)
		case strings.Contains(line, `\ngoroutine `): // the stack of a panic that was recovered
			s.fail(fmt.Errorf("%w: %s", errCrash, strings.ReplaceAll(line, `\n`, "\n")))
		case entry.Level != "INFO":
			_, told, _ := strings.Cut(strings.TrimSpace(line), `"msg":`)
			s.log.printf("%.400s", told)
		}
		if err != nil {
			return other.String()
		}
	}
}

func (s *supervisor) setAddresses(p *process, public, admin string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.public, s.admin = public, admin; p.doomed.Load() {
		s.public, s.admin = "", ""
	}
}

func (s *supervisor) signal(sig syscall.Signal) {
	if p := s.last.Process; p != nil {
		_ = p.Signal(sig) // its end is reported where it is awaited
	}
}

// stop sends a signal that ends the origin, and returns a channel that says when it has.
func (s *supervisor) stop(sig syscall.Signal) <-chan struct{} {
	s.last.doomed.Store(true)
	s.setAddresses(s.last, "", "")
	s.signal(sig)
	return s.last.ended
}

func (s *supervisor) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	return s.connect(ctx, &s.public)
}

func (s *supervisor) dialAdmin(ctx context.Context, _, _ string) (net.Conn, error) {
	return s.connect(ctx, &s.admin)
}

func (s *supervisor) connect(ctx context.Context, address *string) (net.Conn, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if *address == "" {
		return nil, errDown
	}
	return new(net.Dialer).DialContext(ctx, "tcp", *address)
}
