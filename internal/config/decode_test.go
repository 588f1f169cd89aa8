package config

import (
	"net/netip"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

// mistakes drives both TestMistakeNamesFileLineAndKey and the fuzzer's seeds.
var mistakes = []struct{ text, want string }{
	{"\nlisen: :80", `origin.yaml:2: lisen: unknown setting; did you mean "listen"?`},
	{"cache:\n  polcy: pfp", `origin.yaml:2: cache.polcy: unknown setting; did you mean "policy"?`},
	{"Listen: :80", `origin.yaml:1: Listen: unknown setting; did you mean "listen"?`},
	{"archive:\n  timeouts:\n    firstByte: 1s", `origin.yaml:3: archive.timeouts.firstByte: unknown setting; did you mean "first_byte"?`},
	{"admin:\ntoken: x", "origin.yaml:2: token: unknown setting; did you mean admin.token?"},
	{"admin.listen: :80", `origin.yaml:1: admin.listen: unknown setting; put "listen" on a line of its own`},
	{"log:\n  colour: on", "origin.yaml:2: log.colour: unknown setting; the keys here are: level, format"},
	{"cache:\n  disks:\n    - {path: a, sise: 1GB}", `origin.yaml:3: cache.disks[0].sise: unknown setting; did you mean "size"?`},
	{"log:\n  level: info\n  level: warn", "origin.yaml:3: log.level: already set on line 2"},
	{"log: {}\nstate: a\nlog: {}", "origin.yaml:3: log: already set on line 1"},
	{"archive: ./films", `origin.yaml:1: archive: expected "key: value" pairs, with keys from: url,`},
	{"listen=:80", `origin.yaml:1: expected "key: value" pairs`},
	{"listen: [a, b]", "origin.yaml:1: listen: expected a single value"},
	{"cache:\n  disks: ./cache", "origin.yaml:2: cache.disks: expected a list"},
	{"cache:\n  disks:\nlog:", "origin.yaml:2: cache.disks: expected a list"},
	{"window:\n  memory: lots", `origin.yaml:2: window.memory: "lots" is not a size`},
	{"timeouts:\n  idle:\n  send: 1s", `origin.yaml:2: timeouts.idle: "" is not a duration`},
	{"archive:\n  instance_credentials: maybe", `origin.yaml:2: archive.instance_credentials: "maybe" is neither`},
	{"state: caf\xe9", "origin.yaml:1: state: the value is not UTF-8"},
	{"state: “a”", "origin.yaml:1: state: the value starts with a curly quote"},
	{"state: *a", "origin.yaml:1: state: this alias has no anchor"},
	{"state: !a b", "origin.yaml:1: state: YAML tags are not supported"},
	{"state: a\n---\nstate: b", "origin.yaml:3: a second YAML document"},
	{"log:\n\tlevel: info", "origin.yaml:2: not valid YAML"},
	{"state:\u00a0a\nlog: {}", "origin.yaml:1: not valid YAML: unexpected key name; line 1 has a no-break space"},
	{"log: {}\nstate: \"a", "origin.yaml:2: not valid YAML"},
}

func TestMistakeNamesFileLineAndKey(t *testing.T) {
	for _, m := range mistakes {
		t.Run(m.text, func(t *testing.T) {
			_, err := load(t, m.text)
			wantError(t, err, m.want)
		})
	}
}

func TestEveryMistakeIsReportedAtOnce(t *testing.T) {
	_, err := load(t, "lisen: :80\nwindow: {memory: 1G}")
	wantError(t, err, "origin.yaml:1: lisen:", "origin.yaml:2: window.memory:")
}

func TestStringIsTakenAsWritten(t *testing.T) {
	for written, want := range map[string]string{
		"0123": "0123", "1e3": "1e3", "0x1F": "0x1F", "1_000": "1_000", "True": "True", ".inf": ".inf",
		`"a #b"`: "a #b", "'it''s'": "it's", "a # note": "a", "|\n    a\n": "a", "": "",
	} {
		cfg, err := load(t, "admin:\n  token: "+written)
		wantConfig(t, cfg, err, func(c *Config) { c.Admin.Token = want })
	}
}

func TestAliasRepeatsAValue(t *testing.T) {
	cfg, err := load(t, "cache:\n  disks:\n    - {path: a, size: &each 2TB}\n    - path: b\n      size: *each")
	wantConfig(t, cfg, err, func(c *Config) { c.Cache.Disks = []Disk{{Path: "a", Size: 2e12}, {Path: "b", Size: 2e12}} })
}

func TestErrorsDoNotShowSecrets(t *testing.T) {
	for _, text := range []string{
		"admin:\n  token: hunter2\n   listen: [",
		"admin:\n  token: [hunter2]",
		"admin:\n  token: hunter2é",
		"admin:\n  token: *hunter2",
		"admin:\n  token: |hunter2",
		"admin:\n  token: >hunter2\nlog:\n",
		"archive:\n  url: s3://me:hunter2@films",
		"archive:\n  endpoint: https://me:hunter2@s3.example",
	} {
		if _, err := load(t, text); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got error %v, want one without the secret", text, err)
		}
	}
}

func TestAFieldIsAllThatANewSettingNeeds(t *testing.T) {
	type colour string
	type section struct {
		Count  int        `yaml:"count"`
		Share  float64    `yaml:"share"`
		Colour colour     `yaml:"colour"`
		Keys   []string   `yaml:"keys"`
		Peer   netip.Addr `yaml:"peer"` // a struct that parses itself
	}
	want := section{3, 0.75, "red", []string{"a", "007"}, netip.IPv6Loopback()}

	var fromFile, fromEnviron section
	text := "{count: 3, share: 0.75, colour: red, keys: [a, 007], peer: '::1'}"
	if _, err := decodeFile(reflect.ValueOf(&fromFile).Elem(), "f", text, places{}); err != nil {
		t.Fatal(err)
	}
	environ := []string{"ORIGIN_COUNT=3", "ORIGIN_SHARE=.75", "ORIGIN_COLOUR=red", "ORIGIN_KEYS=[a, 007]", "ORIGIN_PEER=::1"}
	if err := decodeEnviron(reflect.ValueOf(&fromEnviron).Elem(), environ, places{}); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(fromFile, want) || !reflect.DeepEqual(fromEnviron, want) {
		t.Errorf("file gave %+v and variables %+v, want %+v", fromFile, fromEnviron, want)
	}

	_, err := decodeFile(reflect.ValueOf(&fromFile).Elem(), "f", "{count: 1.5, share: NaN}", places{})
	wantError(t, err, `f:1: count: "1.5" is not a whole number`, `f:1: share: "NaN" is not a number`)
}

// FuzzFile holds that no file causes a panic, and that every refusal has a line.
func FuzzFile(f *testing.F) {
	for _, m := range mistakes {
		f.Add([]byte(m.text))
	}
	f.Add([]byte("\xff\xfel\x00o\x00g\x00:\x00"))
	f.Add([]byte("cache: &c\n  period: 1d12h\n  disks: [&d {path: a, size: 1.5 TB}, *d, *c]\nstate: |\n  a\n"))
	placed := regexp.MustCompile(`^origin\.yaml:\d+: `)

	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := normalize(data)
		if err != nil {
			return
		}
		cfg, given := Default(), places{}
		_, err = decodeFile(reflect.ValueOf(&cfg).Elem(), "origin.yaml", text, given)
		if err == nil {
			err = validate(cfg, given)
		}
		if err != nil && !placed.MatchString(err.Error()) {
			t.Errorf("error has no place: %v", err)
		}
	})
}
