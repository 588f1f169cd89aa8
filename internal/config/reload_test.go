package config

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestEverySettingHasAnEffectAndEveryEffectASetting(t *testing.T) {
	keys := []string{diskBandwidth}
	for _, s := range leaves(reflect.ValueOf(new(Default())).Elem(), "") {
		if keys = append(keys, s.key); effectOf(s.key) == 0 {
			t.Errorf("effects does not say whether %s needs a restart", s.key)
		}
	}
	for entry, e := range effects {
		isAround := func(key string) bool { return strings.HasPrefix(key, entry+".") }
		// Only a single setting can be reloadable, so that a new one is not so by accident.
		if !slices.Contains(keys, entry) && (e != atRestart || !slices.ContainsFunc(keys, isAround)) {
			t.Errorf("effects has %s, which is no setting", entry)
		}
	}

	manual, err := os.ReadFile("../../docs/deploy.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(manual), "| Applies at once")
	table, _, _ = strings.Cut(table, "\n\n")
	for _, key := range Reloadable() {
		if !strings.Contains(table, "`"+key+"`") {
			t.Errorf("docs/deploy.md does not list %s as reloadable", key)
		}
	}
}

func TestAReloadTakesWhatItCanAndNamesTheRest(t *testing.T) {
	const encrypted = "encryption: {scheme: cbcs, secret: the first secret}"
	for name, c := range map[string]struct{ running, next, inForce, applied, needRestart string }{
		"nothing": {"{}", "signing: {keys: []}", "{}", "", ""},
		"a mixture": {
			"{}", "{listen: ':81', log: {level: warn, format: json}, limits: {header: 8KiB, connections: 5}}",
			"{log: {level: warn}, limits: {connections: 5}}", "limits.connections log.level", "listen limits.header log.format",
		},
		"a disk's bandwidth": {
			"cache: {disks: [{path: a, size: 1GB}]}", "cache: {disks: [{path: a, size: 1GB, bandwidth: 1MB/s}]}",
			"cache: {disks: [{path: a, size: 1GB, bandwidth: 1MB/s}]}", diskBandwidth, "",
		},
		"that, and another disk": {
			"cache: {disks: [{path: a, size: 1GB}]}", "cache: {disks: [{path: b, size: 1GB}, {path: a, size: 1GB, bandwidth: 1MB/s}]}",
			"cache: {disks: [{path: a, size: 1GB, bandwidth: 1MB/s}]}", diskBandwidth, "cache.disks",
		},
		"encryption on":  {"{}", encrypted, "{}", "", "encryption.scheme encryption.secret"},
		"encryption off": {encrypted, "{}", encrypted, "", "encryption.scheme encryption.secret"},
	} {
		t.Run(name, func(t *testing.T) {
			running := valid(t, c.running)
			got, changes, err := running.Reloaded(valid(t, c.next))
			if err != nil || !reflect.DeepEqual(got, valid(t, c.inForce)) {
				t.Errorf("got %+v and %v", got, err)
			}
			if strings.Join(changes.Applied, " ") != c.applied || strings.Join(changes.NeedRestart, " ") != c.needRestart {
				t.Errorf("the changes are %+v", changes)
			}
			if !reflect.DeepEqual(running, valid(t, c.running)) {
				t.Errorf("the running settings became %+v", running)
			}
		})
	}
}

func TestAReloadDoesNotLeaveAnExposedAdminListenerOpen(t *testing.T) {
	_, _, err := valid(t, "admin: {listen: ':9090', token: secret}").Reloaded(valid(t, "{}"))
	wantError(t, err, "admin.listen can change only at a restart, and until then: admin.listen: other machines can reach :9090")
}

func loadAgain(t *testing.T, running Config, text string) (Config, error) {
	t.Helper()
	const path = "origin.yaml"
	t.Chdir(t.TempDir())
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return LoadAgain(running, path, nil, nil)
}

func TestOnlyAStartTakesAFileWithNoSettings(t *testing.T) {
	for _, text := range []string{"", "\n", "# settings\n", "---\n", "{}", "signing:\n", "admin:\n  token:"} {
		_, err := loadAgain(t, valid(t, text), text)
		wantError(t, err, "origin.yaml: is empty")
	}
}

func TestAReloadLiftsAGuardOnlyIfTheFileSaysSo(t *testing.T) {
	const whole = `log:
  level: warn
signing:
  keys:
    - a
  public_key_file: keys.pem
cdn:
  secret: b
access:
  origins: [https://a.test]
  raw: false
admin:
  token: c`
	running := valid(t, whole)
	for _, g := range guards {
		section, name, _ := strings.Cut(g.key, ".")
		bare := fmt.Sprintf("log: {level: warn}\n%s:\n  %s:", section, name)
		for _, text := range []string{"log: {level: warn}", bare, bare + " |\n"} {
			if _, err := loadAgain(t, running, text); err == nil || !strings.Contains(err.Error(), g.key+": ") {
				t.Errorf("%q: got %v, want a mention of %s", text, err, g.key)
			}
		}
	}
	for cut := range len(whole) {
		if _, err := loadAgain(t, running, whole[:cut]); err == nil {
			t.Errorf("it took %q", whole[:cut])
		}
	}
	const lifted = `{signing: {keys: [], public_key_file: ""}, cdn: {secret: ''}, access: {origins: ["*"], raw: true}, admin: {token: ""}}`
	for _, text := range []string{whole, lifted} {
		if got, err := loadAgain(t, running, text); err != nil || !reflect.DeepEqual(got, valid(t, text)) {
			t.Errorf("%s: got %+v and %v", text, got, err)
		}
	}
}

func valid(t *testing.T, text string) Config {
	t.Helper()
	c, err := load(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}
