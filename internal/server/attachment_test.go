package server

import (
	"mime"
	"testing"
)

func TestAnyNameIsSafeInAnAttachment(t *testing.T) {
	for _, c := range []struct{ key, want, saved string }{
		{"films/dune 2; a+b.mp4", `filename="dune 2; a+b.mp4"`, "dune 2; a+b.mp4"},
		{"é 1+1.ts", `filename="_ 1+1.ts"; filename*=UTF-8''%C3%A9%201%2B1.ts`, "é 1+1.ts"},
		{`"it's" 5%41.ts`, `filename="_it's_ 5_41.ts"; filename*=UTF-8''%22it%27s%22%205%2541.ts`, `"it's" 5%41.ts`},
		{"a\r\nb: c\x00\x7f.ts", `filename="a__b: c__.ts"`, "a__b: c__.ts"},
		{`..\up.ts`, `filename=".._up.ts"`, ".._up.ts"},
		{"caf\xe9\u202e4pm.exe", `filename="caf__4pm.exe"`, "caf__4pm.exe"},
	} {
		got := attachment(c.key)
		_, params, err := mime.ParseMediaType(got)
		if got != "attachment; "+c.want || err != nil || params["filename"] != c.saved {
			t.Errorf("%q: got %s, which saves as %q (%v); want %s and %q", c.key, got, params["filename"], err, c.want, c.saved)
		}
	}
}
