package archivetest

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"origin/internal/tooltest"
)

// A Gateway is a real S3 server, as a rule versitygw, with one bucket. It accepts [AccessKey] and
// [SecretKey]; see [SetCredentials] and [Environ].
type Gateway struct {
	Endpoint string // http://127.0.0.1:port
	Bucket   string
	Region   string // not the default one, so a client must be told it or learn it
	Dir      string // where the bucket's objects lie as files

	client *minio.Client
}

// StartGateway starts a gateway that lasts until the test ends.
func StartGateway(t testing.TB) *Gateway {
	t.Helper()
	program := tooltest.Tool(t, "versitygw")
	root := t.TempDir()
	g := &Gateway{Bucket: "films", Region: "eu-north-1", Dir: filepath.Join(root, "films")}

	g.run(t, "versitygw", func(addr string) (*exec.Cmd, error) {
		return exec.Command(program, "--port", addr, "--access", AccessKey, "--secret", SecretKey,
			"--region", g.Region, "--quiet", "posix", root), nil
	})
	return g
}

// run starts a server by the command that makes it listen on an address, and makes the bucket.
func (g *Gateway) run(t testing.TB, name string, command func(addr string) (*exec.Cmd, error)) {
	t.Helper()
	// Another process may take the port between choosing it and binding it.
	var err error
	for range 3 {
		if err = g.start(t, command); err == nil {
			return
		}
	}
	t.Fatalf("start %s: %v", name, err)
}

func (g *Gateway) start(t testing.TB, command func(addr string) (*exec.Cmd, error)) error {
	t.Helper()
	addr, err := FreeAddress()
	if err != nil {
		return err
	}
	g.Endpoint = "http://" + addr
	g.client, err = minio.New(addr, &minio.Options{
		Creds: credentials.NewStaticV4(AccessKey, SecretKey, ""), Region: g.Region, MaxRetries: 1,
	})
	if err != nil {
		return err
	}

	var output bytes.Buffer
	cmd, err := command(addr)
	if err != nil {
		return err
	}
	cmd.Env = []string{} // the servers take settings from variables too
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-exited
	})

	deadline := time.After(30 * time.Second)
	for {
		err := g.client.MakeBucket(t.Context(), g.Bucket, minio.MakeBucketOptions{Region: g.Region})
		if _, notYet := errors.AsType[*net.OpError](err); !notYet {
			return err
		}
		select {
		case <-exited:
			return fmt.Errorf("it exited: %s", &output)
		case <-deadline:
			return err
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// URL returns the bucket's address as archive.url takes it.
func (g *Gateway) URL() string { return "s3://" + g.Bucket }

// Put uploads an object.
func (g *Gateway) Put(t testing.TB, key string, content []byte) {
	t.Helper()
	_, err := g.client.PutObject(t.Context(), g.Bucket, key, bytes.NewReader(content), int64(len(content)), minio.PutObjectOptions{})
	if err != nil {
		t.Fatalf("put %q: %v", key, err)
	}
}

// PutFile uploads a file.
func (g *Gateway) PutFile(t testing.TB, key, path string) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	g.Put(t, key, content)
}

// Delete removes an object.
func (g *Gateway) Delete(t testing.TB, key string) {
	t.Helper()
	if err := g.client.RemoveObject(t.Context(), g.Bucket, key, minio.RemoveObjectOptions{}); err != nil {
		t.Fatalf("delete %q: %v", key, err)
	}
}

// FreeAddress returns a loopback address that nothing listened on just now, for
// a program that cannot choose its own port and report it.
func FreeAddress() (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return l.Addr().String(), l.Close()
}
