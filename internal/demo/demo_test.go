package demo

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFillWritesEveryTitleAndNothingElse(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "made", "yet")
	if err := Fill(dir); err != nil {
		t.Fatal(err)
	}
	var got, want []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(key string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got = append(got, key)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, title := range titles {
		want = append(want, title.key)
		if title.length%clipLength != 0 {
			t.Errorf("%s: %v is not a whole number of clips", title.key, title.length)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got files %q, want %q", got, want)
	}
}

func TestUsersFileIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, titles[0].key)
	if err := os.WriteFile(path, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := Fill(dir); err != nil {
		t.Fatal(err)
	}
	// To create, the file is one that appeared after Fill had looked.
	if err := create(path, clipLength); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(path); string(data) != "mine" {
		t.Errorf("the file now holds %.20q, error %v", data, err)
	}
}
