package server

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"
)

// pair returns both ends of a connection with small buffers.
func pair(t *testing.T, sendTimeout time.Duration) (*conn, *net.TCPConn) {
	t.Helper()
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	client, err := net.DialTCP("tcp", nil, l.Addr().(*net.TCPAddr))
	if err != nil {
		t.Fatal(err)
	}
	accepted, err := l.AcceptTCP()
	if err != nil {
		t.Fatal(err)
	}
	c, err := newConn(accepted, sendTimeout)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = c.Close(), client.Close() })
	if err := errors.Join(c.SetWriteBuffer(128<<10), client.SetReadBuffer(128<<10)); err != nil {
		t.Fatal(err)
	}
	return c, client
}

func fileOf(t *testing.T, content []byte) *os.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f
}

func TestAClientThatTakesNothingIsCut(t *testing.T) {
	content := make([]byte, 8<<20)
	for name, src := range map[string]io.Reader{
		"write": bytes.NewReader(content), "sendfile": io.NewSectionReader(fileOf(t, content), 0, 8<<20),
	} {
		c, client := pair(t, 100*time.Millisecond)
		if _, err := io.Copy(c, src); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("%s gave %v", name, err)
		}
		_ = c.Close()
		if _, err := io.Copy(io.Discard, client); !errors.Is(err, syscall.ECONNRESET) {
			t.Errorf("after %s the kernel kept what was unsent, and the client got %v", name, err)
		}
	}
}

func TestASteadyClientOutlastsTheTimeout(t *testing.T) {
	const timeout, sip, sips = time.Second, 128 << 10, 30
	content := bytes.Repeat([]byte("0123456789abcde"), 300_000)
	c, client := pair(t, timeout)
	file := fileOf(t, content)
	var sender sync.WaitGroup
	defer sender.Wait()
	sender.Go(func() {
		_, _ = io.Copy(c, io.NewSectionReader(file, 7, sip*sips))
		_ = c.Close()
	})
	var got bytes.Buffer
	pace := time.Tick(timeout / 12)
	for range sips {
		<-pace
		if _, err := io.CopyN(&got, client, sip); err != nil {
			t.Fatalf("cut after %d bytes: %v", got.Len(), err)
		}
	}
	if !bytes.Equal(got.Bytes(), content[7:][:sip*sips]) {
		t.Error("the bytes are wrong")
	}
}

func TestAFileThatEndsEarlyIsAnError(t *testing.T) {
	c, _ := pair(t, time.Minute)
	if n, err := io.Copy(c, io.NewSectionReader(fileOf(t, []byte("short")), 0, 100)); n != 5 || err == nil {
		t.Errorf("sent %d bytes with error %v", n, err)
	}
}

func TestAWriteAllocatesNothing(t *testing.T) {
	c, _ := pair(t, time.Minute)
	data, section := []byte("bytes"), io.NewSectionReader(fileOf(t, []byte("file")), 0, 4)
	if n := testing.AllocsPerRun(20, func() {
		_, _ = c.Write(data)
		_, _ = section.Seek(0, io.SeekStart)
		_, _ = c.ReadFrom(section)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
