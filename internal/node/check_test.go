package node_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/node"
)

func TestCheckExplainsWhatIsWrong(t *testing.T) {
	gateway := archivetest.StartGateway(t)
	gateway.Put(t, "film.ts", []byte("x"))
	unused, err := archivetest.FreeAddress()
	must(t, err)

	for want, change := range map[string]func(t *testing.T, c *config.Config){
		"":                       func(*testing.T, *config.Config) {},
		"archive.endpoint":       func(_ *testing.T, c *config.Config) { c.Archive.Endpoint = "http://" + unused },
		"correct archive.region": func(_ *testing.T, c *config.Config) { c.Archive.Region = "ap-south-1" },
		"create the bucket":      func(_ *testing.T, c *config.Config) { c.Archive.URL = "s3://misspelt" },
		"AWS_SECRET_ACCESS_KEY":  func(t *testing.T, _ *config.Config) { t.Setenv("AWS_SECRET_ACCESS_KEY", "wrong") },
		"lower the size":         func(_ *testing.T, c *config.Config) { c.Cache.Disks[0].Size = 100 * config.PiB },
		"can write to":           func(t *testing.T, c *config.Config) { must(t, os.WriteFile(c.State, nil, 0o600)) },
		"tls.certificate":        func(_ *testing.T, c *config.Config) { c.TLS = config.TLS{Certificate: c.State, Key: c.State} },
	} {
		t.Run(want, func(t *testing.T) {
			c, home := config.Default(), t.TempDir()
			c.Archive.URL, c.Archive.Endpoint = gateway.URL(), gateway.Endpoint
			c.State, c.Cache.Disks[0] = filepath.Join(home, "state"), config.Disk{Path: filepath.Join(home, "a/b"), Size: config.MiB}
			change(t, &c)
			faults := slices.DeleteFunc(slices.Collect(node.Check(t.Context(), c)), func(f node.Finding) bool { return f.OK })
			if len(faults) != min(len(want), 1) || want != "" && !strings.Contains(faults[0].Detail, want) {
				t.Errorf("the faults are %+v", faults)
			}
			if _, err := os.Stat(filepath.Join(home, "a")); err == nil {
				t.Error("the check made a folder")
			}
		})
	}
}
