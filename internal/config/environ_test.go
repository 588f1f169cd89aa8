package config

import (
	"reflect"
	"testing"
	"time"
)

func TestVariablesSetEveryKindOfValue(t *testing.T) {
	cfg, err := Load("", []string{
		"ORIGIN_ADMIN_TOKEN=[a]: #b=c\n",
		"ORIGIN_ARCHIVE_INSTANCE_CREDENTIALS=1",
		"ORIGIN_ARCHIVE_TIMEOUTS_FIRST_BYTE=2.5",
		"ORIGIN_CACHE_DISKS=[{path: /mnt/a, size: 2TB}, {path: /mnt/b, size: 1 GiB}]",
		"ORIGIN_WINDOW_MEMORY=1gib",
	}, nil)
	wantConfig(t, cfg, err, func(c *Config) {
		c.Admin.Token = "[a]: #b=c"
		c.Archive.InstanceCredentials = true
		c.Archive.Timeouts.FirstByte = 2500 * time.Millisecond
		c.Cache.Disks = []Disk{{Path: "/mnt/a", Size: 2e12}, {Path: "/mnt/b", Size: GiB}}
		c.Window.Memory = GiB
	})
}

func TestEmptyVariableKeepsTheFilesValue(t *testing.T) {
	cfg, err := load(t, "admin: {token: a}", "ORIGIN_ADMIN_TOKEN=")
	wantConfig(t, cfg, err, func(c *Config) { c.Admin.Token = "a" })
}

func TestWrongVariableIsNamed(t *testing.T) {
	for entry, want := range map[string]string{
		"ORIGIN_ARCHIVE_ULR=a":          "ORIGIN_ARCHIVE_ULR: unknown setting; did you mean ORIGIN_ARCHIVE_URL?",
		"ORIGIN_ARCHVE_URL=a":           "ORIGIN_ARCHVE_URL: unknown setting; did you mean ORIGIN_ARCHIVE_URL?",
		"ORIGIN_LISTN=:80":              "ORIGIN_LISTN: unknown setting; did you mean ORIGIN_LISTEN?",
		"ORIGIN_ADMIN_PORT=9090":        "ORIGIN_ADMIN_PORT: unknown setting; this section has: ORIGIN_ADMIN_LISTEN, ORIGIN_ADMIN_TOKEN",
		"ORIGIN_LOG=debug":              "ORIGIN_LOG: unknown setting; this section has: ORIGIN_LOG_ACCESS, ORIGIN_LOG_FORMAT, ORIGIN_LOG_LEVEL",
		"ORIGIN_TIMEOUTS_IDLE=soon":     `ORIGIN_TIMEOUTS_IDLE: timeouts.idle: "soon" is not a duration`,
		"ORIGIN_WINDOW_MEMORY=16MiB":    "ORIGIN_WINDOW_MEMORY: window.memory: must be at least 32MiB, not 16MiB",
		"ORIGIN_CACHE_DISKS=/mnt/a":     "ORIGIN_CACHE_DISKS: cache.disks: expected a list",
		"ORIGIN_CACHE_DISKS=[{path: a":  "ORIGIN_CACHE_DISKS: cache.disks: not valid YAML",
		"ORIGIN_CACHE_DISKS=[{pth: a}]": `ORIGIN_CACHE_DISKS: cache.disks[0].pth: unknown setting; did you mean "path"?`,
	} {
		t.Run(entry, func(t *testing.T) {
			_, err := Load("", []string{entry}, nil)
			wantError(t, err, want)
		})
	}
}

func TestOtherProgramsVariablesAreIgnored(t *testing.T) {
	cfg, err := Load("", []string{
		"PATH=/bin",
		"ORIGIN=https://example.com",
		"ORIGIN_STAGE=production",
		"ORIGIN_LOGIN=me",
		"ORIGIN_PORT=tcp://10.0.0.1:8080",
		"ORIGIN_SERVICE_HOST=10.0.0.1",
		"ORIGIN_ADMIN_PORT=tcp://10.0.0.2:9090",
		"ORIGIN_ADMIN_PORT_9090_TCP=tcp://10.0.0.2:9090",
		"ORIGIN_ADMIN_PORT_9090_TCP_ADDR=10.0.0.2",
		"ORIGIN_CACHE_HEADLESS_SERVICE_PORT_HTTP=80",
	}, nil)
	wantConfig(t, cfg, err, func(*Config) {})
}

func TestNoTwoSettingsShareAVariable(t *testing.T) {
	keys := map[string]string{}
	for _, leaf := range leaves(reflect.ValueOf(new(Config)).Elem(), "") {
		name := variableName(leaf.key)
		if other, taken := keys[name]; taken {
			t.Errorf("%s is both %s and %s", name, other, leaf.key)
		}
		keys[name] = leaf.key
	}
}
