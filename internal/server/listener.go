package server

import (
	"math"
	"net"
	"strconv"
	"syscall"
)

const tooManyConnections = "the origin has too many connections\n"

var refusedConnection = []byte("HTTP/1.1 503 Service Unavailable\r\n" +
	"Connection: close\r\nRetry-After: " + retrySeconds + "\r\nAccess-Control-Allow-Origin: *\r\nCache-Control: no-store\r\n" +
	"Content-Length: " + strconv.Itoa(len(tooManyConnections)) + "\r\n\r\n" + tooManyConnections)

// descriptorsForConnections leaves a quarter of the process's descriptors to
// cache files and the archive, without which the connections could get nothing.
func descriptorsForConnections() int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return math.MaxInt64
	}
	return int64(limit.Cur / 4 * 3)
}

// Listener wraps a TCP listener for the server.
func (s *Server) Listener(l *net.TCPListener) net.Listener {
	return listener{TCPListener: l, server: s, plain: s.TLSConfig == nil}
}

type listener struct {
	*net.TCPListener
	server *Server
	plain  bool
}

// Accept turns away connections past the limit at once. Left in the kernel's
// queue, their clients would hang instead of trying another node.
func (l listener) Accept() (net.Conn, error) {
	s := l.server
	for {
		tcp, err := l.AcceptTCP()
		if err != nil {
			return nil, err
		}
		if s.open.Load() < s.rules.Load().maxConns {
			return newConn(tcp, s.sendTimeout)
		}
		s.metrics.limited.WithLabelValues("connections").Inc()
		if l.plain {
			_, _ = tcp.Write(refusedConnection) // a new socket's buffer has room
		}
		_ = tcp.Close()
	}
}
