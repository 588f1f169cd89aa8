package cluster

import (
	"strings"
	"testing"
)

func TestFingerprintsDifferOnlyWhereNodesShareNoValue(t *testing.T) {
	own := Settings{"archive.url": {"s3://films"}, "signing.keys": {"new", "old"}}.fingerprint("secret")
	// Nodes of different releases compare them, so the form and the hash are fixed.
	if want := Fingerprint("archive.url=df22364fdf8a0b48&cluster.secret=2631f166fa66b07c&signing.keys=481c042f4effa37e&signing.keys=54deab32cb0daa67"); own != want {
		t.Errorf("got %s; want %s", own, want)
	}
	for name, c := range map[string]struct {
		other Fingerprint
		want  string
	}{
		"an earlier release":  {"", ""},
		"a later one":         {own + "&unknown=00", ""},
		"damage":              {"%;=&&", ""},
		"a rotation":          {Settings{"archive.url": {"s3://films"}, "signing.keys": {"old"}}.fingerprint("secret"), ""},
		"a setting left out":  {Settings{"archive.url": {"s3://films"}}.fingerprint("secret"), ""},
		"another secret":      {Settings{"archive.url": {"s3://other"}}.fingerprint("other"), ""},
		"other values in two": {Settings{"archive.url": {"s3://other"}, "signing.keys": {""}}.fingerprint("secret"), "archive.url signing.keys"},
	} {
		if got, back := strings.Join(own.differences(c.other), " "), strings.Join(c.other.differences(own), " "); got != c.want || back != c.want {
			t.Errorf("%s: got %q and %q; want %q", name, got, back, c.want)
		}
	}
}
