package archivetest

import (
	"os"
	"strings"
	"testing"
)

// The credentials that a [Gateway] accepts. A [Bucket] accepts any, or none.
const (
	AccessKey = "test-access-key"
	SecretKey = "test-secret-key"
)

// Environ returns this process's environment for a child process, with the test
// credentials in place of every AWS setting.
func Environ() []string {
	var env []string
	for _, entry := range os.Environ() {
		if !strings.HasPrefix(entry, "AWS_") {
			env = append(env, entry)
		}
	}
	return append(env, "AWS_CONFIG_FILE="+os.DevNull, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull,
		"AWS_ACCESS_KEY_ID="+AccessKey, "AWS_SECRET_ACCESS_KEY="+SecretKey)
}

// SetCredentials does the same for this process, until the test ends. Like
// [testing.T.Setenv], it rules out parallel tests.
func SetCredentials(t testing.TB) {
	t.Helper()
	ClearCredentials(t)
	t.Setenv("AWS_ACCESS_KEY_ID", AccessKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", SecretKey)
}

// ClearCredentials hides the developer's own AWS variables and files from a test.
func ClearCredentials(t testing.TB) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
}
