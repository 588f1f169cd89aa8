package config

import (
	"strings"
	"testing"
)

func TestRates(t *testing.T) {
	for text, want := range map[string]Bandwidth{
		"auto": 0, "25MB/s": 25e6, "25 MiB/s": 25 << 20, "200Mb/s": 25e6, "200 Mbps": 25e6, "1.5Gbit/s": 187.5e6, "800kb/s": 1e5,
		"200\u00a0Mb/s": 25e6, "200\u202fMbps": 25e6, "200 Mb /s": 25e6, "25\u00a0MB/s": 25e6, "1Tb/s": 125e9,
	} {
		cfg, err := load(t, "archive: {bandwidth: "+text+"}")
		wantConfig(t, cfg, err, func(c *Config) { c.Archive.Bandwidth = want })
	}
	for text, want := range map[string]string{
		"25MB": "is not a rate", "25mb/s": "could be bits or bytes", "25M/s": "unclear unit", "0MB/s": "is under", "none": "or auto",
	} {
		_, err := load(t, "archive: {bandwidth: "+text+"}")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", text, err, want)
		}
	}
}
