package archivetest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/tooltest"
)

// StartSeaweedFS is like StartGateway for a second S3 server, whose Dir is empty. No
// distribution packages it, so without it a test skips even where tools are required.
// Its first writes wait 15 s for more volume servers.
func StartSeaweedFS(t testing.TB) *Gateway {
	t.Helper()
	program, found := tooltest.Find(t, "weed")
	if !found {
		t.Skip("SeaweedFS is not installed; `make test` installs it if there is micromamba, or put weed on the PATH")
	}
	g := &Gateway{Bucket: "films", Region: "us-east-1"}
	g.run(t, "SeaweedFS", func(addr string) (*exec.Cmd, error) { return seaweedCommand(t, program, addr) })
	return g
}

func seaweedCommand(t testing.TB, program, addr string) (*exec.Cmd, error) {
	t.Helper()
	dir := t.TempDir()
	identities := fmt.Sprintf(`{"identities": [{"name": "test", "actions": ["Admin"], "credentials": [{"accessKey": %q, "secretKey": %q}]}]}`, AccessKey, SecretKey)
	if err := os.WriteFile(filepath.Join(dir, "s3.json"), []byte(identities), 0o600); err != nil {
		return nil, err
	}
	host, port, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, "-logtostderr", "server", "-dir=.", "-ip="+host, "-ip.bind="+host,
		"-master.peers=none", "-master.telemetry=false", "-master.volumeSizeLimitMB=256",
		"-volume.max=32", "-volume.minFreeSpace=0", "-filer.localSocket=filer.sock",
		"-s3", "-s3.port="+port, "-s3.config=s3.json", "-s3.port.iceberg=0", "-s3.localSocket=s3.sock")
	cmd.Dir = dir
	for _, name := range []string{"master.port", "master.port.grpc", "volume.port", "volume.port.grpc", "filer.port", "filer.port.grpc", "s3.port.grpc"} {
		l, err := net.Listen("tcp", host+":0")
		if err != nil {
			return nil, err
		}
		defer l.Close() // only at the end, so that the ports differ
		port := l.Addr().(*net.TCPAddr).Port
		cmd.Args = append(cmd.Args, fmt.Sprintf("-%s=%d", name, port))
		if part, ok := strings.CutSuffix(name, ".port.grpc"); ok { // it leaves a socket that no flag moves
			t.Cleanup(func() { _ = os.Remove(fmt.Sprintf("/tmp/seaweedfs-%s-grpc-%d.sock", part, port)) })
		}
	}
	return cmd, nil
}
