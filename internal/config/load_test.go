package config

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

// load runs Load on text, saved as origin.yaml in a new working directory.
func load(t *testing.T, text string, environ ...string) (Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("origin.yaml", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load("origin.yaml", environ, nil)
}

// wantError fails unless err has one line for each prefix, in order.
func wantError(t *testing.T, err error, prefixes ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", prefixes)
	}
	lines := strings.Split(err.Error(), "\n")
	if len(lines) != len(prefixes) {
		t.Fatalf("got %q\nwant %q", lines, prefixes)
	}
	for i, line := range lines {
		if !strings.HasPrefix(line, prefixes[i]) {
			t.Errorf("got  %s\nwant %s", line, prefixes[i])
		}
	}
}

func wantConfig(t *testing.T, got Config, err error, change func(*Config)) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	want := Default()
	change(&want)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestSampleStatesEveryDefault(t *testing.T) {
	text, err := readText("../../configs/origin.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var cfg Config
	root, given := reflect.ValueOf(&cfg).Elem(), places{}
	_, err = decodeFile(root, "origin.yaml", text, given)
	wantConfig(t, cfg, err, func(*Config) {})

	for _, leaf := range leaves(root, "") {
		if given[leaf.key] == "" {
			t.Errorf("the sample does not name %s", leaf.key)
		}
	}
}

func TestEachSourceOverridesTheLast(t *testing.T) {
	path := filepath.Join(t.TempDir(), "origin.yaml")
	text := "listen: :1\nlog: {level: debug, format: json}\ntimeouts: {idle: 1}"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	environ := []string{"ORIGIN_LISTEN=:2", "ORIGIN_LOG_LEVEL=warn"}
	cfg, err := Load(path, environ, func(c *Config) { c.Listen = ":3" })
	wantConfig(t, cfg, err, func(c *Config) {
		c.Listen, c.Log, c.Timeouts.Idle = ":3", Log{Level: "warn", Format: "json"}, time.Second
	})
}

func TestErrorNamesTheSourceThatWon(t *testing.T) {
	_, err := load(t, "cache:\n  disks: [{path: a, size: 1GB}]", "ORIGIN_CACHE_DISKS=[{path: a}]")
	wantError(t, err, "ORIGIN_CACHE_DISKS: cache.disks[0].size: must be at least 1MiB")

	_, err = Load("origin.yaml", []string{"ORIGIN_LISTEN=:1"}, func(c *Config) {
		c.Listen = "8080"
		c.Cache.Disks[0].Size = 1
	})
	wantError(t, err, `command line: listen: "8080" is not host:port`, "command line: cache.disks[0].size:")
}

func TestFileAsEditorsSaveIt(t *testing.T) {
	const text = "# Café\nstate: ./état\ncache:\n  disks: []\n"
	inUTF16 := func(order binary.AppendByteOrder) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"))) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
	for name, saved := range map[string]string{
		"byte-order mark":  "\ufeff" + text,
		"CRLF":             strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"UTF-16LE":         inUTF16(binary.LittleEndian),
		"UTF-16BE":         inUTF16(binary.BigEndian),
		"Latin-1 comment":  strings.Replace(text, "é", "\xe9", 1),
		"document markers": "%YAML 1.2\n---\n" + text + "...\n",
		"JSON":             `{"state": "./\u00e9tat", "cache": {"disks": []}}`,
	} {
		t.Run(name, func(t *testing.T) {
			cfg, err := load(t, saved)
			wantConfig(t, cfg, err, func(c *Config) { c.State, c.Cache.Disks = "./état", []Disk{} })
		})
	}
}

func TestFileThatSaysNothingKeepsTheDefaults(t *testing.T) {
	for _, text := range []string{"", "\ufeff", "\n\n", "# listen: :80\n", "---\n", "{}", "cache:\n  # policy: pfp\nlog:\n"} {
		cfg, err := load(t, text)
		wantConfig(t, cfg, err, func(*Config) {})
	}
}

func TestFileThatIsNotSettings(t *testing.T) {
	_, err := load(t, "l\x00o\x00g\x00")
	wantError(t, err, "origin.yaml: is not UTF-8 text")

	_, err = load(t, strings.Repeat("#", int(maxFileSize)+1))
	wantError(t, err, "origin.yaml: is over 1MiB")

	_, err = Load("absent.yaml", nil, nil)
	wantError(t, err, "read settings: open absent.yaml")
}
