package archive_test

import (
	"crypto/sha1"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

// A cloud is a local mock of all that issues credentials: EC2's and ECS's metadata services,
// STS and SSO. A role's key tells its name, and who asked for it.
type cloud struct {
	url      string
	metadata atomic.Int32 // requests
	broken   atomic.Bool
}

var signer = regexp.MustCompile(`^.*Credential=([^/]*).*$`)

func signerOf(h http.Header) string { return signer.ReplaceAllString(h.Get("Authorization"), "$1") }

func (c *cloud) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	end := time.Now().Add(time.Hour).UTC()
	if r.URL.Path != "/" && r.URL.Path != "/federation/credentials" {
		c.metadata.Add(1)
	}
	switch {
	case c.broken.Load():
		http.NotFound(w, r)
	case r.URL.Path == "/":
		fmt.Fprintf(w, `<%[1]sResponse><%[1]sResult><Credentials><AccessKeyId>%s-of-%s</AccessKeyId><SecretAccessKey>s</SecretAccessKey>`+
			`<SessionToken>t</SessionToken><Expiration>%s</Expiration></Credentials></%[1]sResult></%[1]sResponse>`,
			r.FormValue("Action"), path.Base(r.FormValue("RoleArn")), signerOf(r.Header)+r.FormValue("WebIdentityToken"), end.Format(time.RFC3339))
	case r.URL.Path == "/federation/credentials":
		fmt.Fprintf(w, `{"roleCredentials": {"accessKeyId": %q, "secretAccessKey": "s", "sessionToken": "t", "expiration": %d}}`,
			r.Header.Get("X-Amz-Sso_bearer_token"), end.UnixMilli())
	case r.URL.Path == "/latest/api/token":
		w.Header().Set("X-Aws-Ec2-Metadata-Token-Ttl-Seconds", "300")
		fmt.Fprint(w, "token")
	case strings.HasSuffix(r.URL.Path, "/security-credentials/"):
		fmt.Fprint(w, "instance")
	default:
		fmt.Fprintf(w, `{"Code": "Success", "AccessKeyId": %q, "SecretAccessKey": "s", "Expiration": %q}`, path.Base(r.URL.Path), end.Format(time.RFC3339))
	}
}

type variables = map[string]string

// A machine is all that credentials can come from. In its variables and files, $HOME is its
// home and $CLOUD the mock's URL.
type machine struct {
	variables    variables
	file, config string // the shared files, if any
	instance     bool
}

// tool is a credential_process whose key is its first argument.
const tool = `#!/bin/sh
echo '{"Version": 1, "AccessKeyId": "'"$1"'", "SecretAccessKey": "hunter2"'"$2"'}'
`

// setUp makes the machine this process's. Every service's address is the mock's.
func (m machine) setUp(t *testing.T) *cloud {
	t.Helper()
	archivetest.ClearCredentials(t)
	c := new(cloud)
	server := httptest.NewServer(c)
	t.Cleanup(server.Close)
	c.url = server.URL
	for _, name := range []string{"AWS_EC2_METADATA_SERVICE_ENDPOINT", "AWS_ENDPOINT_URL_STS", "AWS_ENDPOINT_URL_SSO", "AWS_ENDPOINT_URL_SSO_OIDC"} {
		t.Setenv(name, c.url)
	}

	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("AWS_CONFIG_FILE", "")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", "")
	expand := strings.NewReplacer("$HOME", home, "$CLOUD", c.url).Replace
	for name, content := range map[string]string{
		".aws/credentials": expand(m.file), ".aws/config": expand(m.config), "token": "pod", "my tool": tool,
		fmt.Sprintf(".aws/sso/cache/%x.json", sha1.Sum([]byte("work"))): `{"accessToken": "sso", "expiresAt": "2999-01-01T00:00:00Z"}`,
	} {
		if content != "" {
			writeFile(t, filepath.Join(home, name), []byte(content))
		}
	}
	must(t, os.Chmod(filepath.Join(home, "my tool"), 0o700))
	for name, value := range m.variables {
		t.Setenv(name, expand(value))
	}
	return c
}

func (m machine) start(t *testing.T) (subject, *archivetest.Bucket, *cloud) {
	t.Helper()
	c, b := m.setUp(t), archivetest.StartBucket(t)
	return open(t, archive.Options{URL: b.URL(), Endpoint: b.Endpoint, InstanceCredentials: m.instance}), b, c
}

const role = "role_arn = arn:aws:iam::123456789012:role/reader\n"

func profile(name string) string {
	return fmt.Sprintf("[%s]\naws_access_key_id = %[1]s\naws_secret_access_key = s\n", name)
}

func TestCredentialsComeFromTheFirstSource(t *testing.T) {
	keys := variables{"AWS_ACCESS_KEY_ID": "variable", "AWS_SECRET_ACCESS_KEY": "s"}
	pod := variables{"AWS_WEB_IDENTITY_TOKEN_FILE": "$HOME/token", "AWS_ROLE_ARN": "arn:aws:iam::123456789012:role/reader"}
	task := variables{"AWS_CONTAINER_CREDENTIALS_FULL_URI": "$CLOUD/task"}
	const sso = "[default]\nsso_session = work\nsso_account_id = 123456789012\nsso_role_name = reader\n" +
		"[sso-session work]\nsso_region = eu-west-1\nsso_start_url = $CLOUD\n"
	const process = `credential_process = "$HOME/my tool" `
	for name, c := range map[string]struct {
		machine  machine
		key      string // empty for an anonymous request
		metadata int32
	}{
		"variables":                           {machine{variables: keys, file: profile("default"), instance: true}, "variable", 0},
		"older variables and no such profile": {machine{variables: variables{"AWS_ACCESS_KEY": "old", "AWS_SECRET_KEY": "s", "AWS_PROFILE": "gone"}}, "old", 0},
		"file":                                {machine{file: profile("default"), instance: true}, "default", 0},
		"named profile":                       {machine{variables: variables{"AWS_PROFILE": "work"}, file: profile("default") + profile("work")}, "work", 0},
		"role":                                {machine{file: profile("work"), config: "[default]\nsource_profile = work\n" + role}, "reader-of-work", 0},
		"web identity":                        {machine{variables: pod}, "reader-of-pod", 0},
		"web identity of a profile":           {machine{config: "[default]\nweb_identity_token_file = $HOME/token\n" + role}, "reader-of-pod", 0},
		"file before web identity":            {machine{variables: pod, file: profile("default")}, "default", 0},
		"SSO":                                 {machine{config: sso}, "sso", 0},
		"quoted process":                      {machine{config: "[default]\n" + process + "word"}, "word", 0},
		"process quoted at both ends":         {machine{config: "[default]\n" + process + `"two words"`}, "two words", 0},
		"process with no shell":               {machine{variables: variables{"PATH": ""}, config: "[default]\n" + process + "word"}, "word", 0},
		"role of a process":                   {machine{config: "[default]\nsource_profile = p\n" + role + "[profile p]\n" + process + `"word"`}, "reader-of-word", 0},
		"instance, once":                      {machine{instance: true}, "instance", 3},
		"role of an instance":                 {machine{config: "[default]\ncredential_source = Ec2InstanceMetadata\n" + role, instance: true}, "reader-of-instance", 3},
		"container":                           {machine{variables: task, instance: true}, "task", 1},
		"instance not opted in":               {machine{}, "", 0},
		"container not opted in":              {machine{variables: task}, "", 0},
		"defaults mode asks no instance":      {machine{variables: variables{"AWS_DEFAULTS_MODE": "auto"}, file: profile("default")}, "default", 0},
		"profile with only a region":          {machine{config: "[default]\nregion = eu-west-1\n"}, "", 0},
		"no default profile":                  {machine{file: profile("work")}, "", 0},
		"no home, as in a container":          {machine{variables: variables{"HOME": ""}}, "", 0},
	} {
		t.Run(name, func(t *testing.T) {
			a, bucket, cloud := c.machine.start(t)
			a.wantKeys(t)
			a.wantKeys(t)
			for _, r := range bucket.Requests() {
				if key := signerOf(r.Header); key != c.key {
					t.Errorf("signed by %q, want %q", key, c.key)
				}
			}
			if n := cloud.metadata.Load(); n != c.metadata {
				t.Errorf("%d metadata requests, want %d", n, c.metadata)
			}
			a.wantMetric(t, 2, "origin_archive_requests_total")
		})
	}
}

func TestBrokenCredentialsAreReportedNotPassedOver(t *testing.T) {
	for advice, m := range map[string]machine{
		"set both":                     {variables: map[string]string{"AWS_ACCESS_KEY_ID": "half"}},
		"misspelt":                     {variables: map[string]string{"AWS_PROFILE": "misspelt"}, file: profile("default")},
		"AWS profile":                  {file: "[default]\naws_access_key_id = a\naws_secret_access_key hunter2\n"},
		"archive.instance_credentials": {config: "[default]\ncredential_source = Ec2InstanceMetadata\n" + role},
		"AssumeRole":                   {file: profile("work"), config: "[default]\nsource_profile = work\n" + role},
		"absent":                       {config: "[default]\nsource_profile = absent\n" + role},
		"did not print the JSON":       {config: "[default]\ncredential_process = '$HOME/my tool' word junk"},
		"names no program":             {config: "[default]\ncredential_process = $HOME/absent"},
		"has a role":                   {instance: true},
	} {
		t.Run(advice, func(t *testing.T) {
			a, bucket, cloud := m.start(t)
			cloud.broken.Store(true)
			_, err := a.Stat(t.Context(), "film.ts")
			wantFailure(t, err, advice)
			if strings.Contains(fmt.Sprint(err), "hunter2") {
				t.Errorf("the error holds a secret: %v", err)
			}
			if requests := bucket.Requests(); len(requests) > 0 {
				t.Errorf("the bucket was asked all the same: %v", requests)
			}
		})
	}
}

func TestARefusedAnonymousRequestNamesTheOptIn(t *testing.T) {
	a, bucket, _ := machine{}.start(t)
	bucket.SetFault(archivetest.Refuse(http.StatusForbidden, "AccessDenied"))
	a.wantOutage(t, "archive.instance_credentials")
}
