package archivetest

import (
	"slices"
	"testing"
)

func TestPagesFollowThePrefixAndEveryChange(t *testing.T) {
	var b Bucket
	b.SetPageSize(2)
	want := func(prefix, after string, truncated bool, keys ...string) {
		t.Helper()
		page := b.page(prefix, after)
		var got []string
		for _, o := range page.Contents {
			got = append(got, o.Key)
		}
		if !slices.Equal(got, keys) || page.IsTruncated != truncated {
			t.Errorf("with the prefix %q, after %q: got %q, truncated %v", prefix, after, got, page.IsTruncated)
		}
	}
	want("", "", false)
	for _, key := range []string{"c", "b2", "a", "b", "b1"} {
		b.Put(key, nil)
	}
	want("", "", true, "a", "b")
	want("b", "", true, "b", "b1")
	want("b", "b", false, "b1", "b2")
	want("a", "b", false)
	b.Delete("b1")
	want("b", "", false, "b", "b2")
	b.Put("b0", nil)
	want("b", "a", true, "b", "b0")
}
