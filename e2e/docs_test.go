package e2e

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	markdownCode    = regexp.MustCompile("(?ms)^```.*?^```")
	markdownLink    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pN_ -]`)
	// pageMention is a page named from the repository's root, as in a comment.
	pageMention = regexp.MustCompile(`(?:^|[\s"(]|\.\./)(docs/[\w/-]+\.md(?:#[\w-]+)?)`)
)

func TestLinksToDocsResolve(t *testing.T) {
	t.Parallel()
	root := os.DirFS("..")
	check := func(from, file, anchor string) {
		if _, err := fs.Stat(root, file); err != nil {
			t.Errorf("%s links to %s: %v", from, file, err)
		} else if anchor != "" && !slices.Contains(anchorsOf(readFile(t, "../"+file)), anchor) {
			t.Errorf("%s links to %s#%s, which is not a heading there", from, file, anchor)
		}
	}
	for _, name := range filesThatMayLink(t, root) {
		text := readFile(t, "../"+name)
		if path.Ext(name) != ".md" {
			for _, m := range pageMention.FindAllStringSubmatch(text, -1) {
				file, anchor, _ := strings.Cut(m[1], "#")
				check(name, file, anchor)
			}
			continue
		}
		for _, m := range markdownLink.FindAllStringSubmatch(markdownCode.ReplaceAllString(text, ""), -1) {
			switch file, anchor, _ := strings.Cut(m[1], "#"); {
			case strings.Contains(file, "://"):
			case file == "":
				check(name, name, anchor)
			default:
				check(name, path.Join(path.Dir(name), file), anchor)
			}
		}
	}
}

// filesThatMayLink names its folders, since a checkout may also hold an archive and a cache.
func filesThatMayLink(t *testing.T, root fs.FS) []string {
	t.Helper()
	names := []string{"README.md", "Makefile", "Dockerfile"}
	text := []string{"", ".md", ".go", ".yaml", ".yml", ".json", ".js", ".html", ".service"}
	for _, dir := range []string{"bench", "cmd", "configs", "docs", "e2e", "internal", "packaging", "scripts", "web/static"} {
		err := fs.WalkDir(root, dir, func(name string, d fs.DirEntry, err error) error {
			if err == nil && d.Type().IsRegular() && slices.Contains(text, path.Ext(name)) {
				names = append(names, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return names
}

// anchorsOf returns the anchors that GitHub gives to a page's headings.
func anchorsOf(page string) (anchors []string) {
	for _, m := range markdownHeading.FindAllStringSubmatch(markdownCode.ReplaceAllString(page, ""), -1) {
		anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return anchors
}
