package node_test

import (
	"net/http"
	"os"
	"strings"
	"testing"
)

func TestEveryMetricIsDocumentedAndNamesNoTitle(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 1)
	o := f.nodes[0]
	f.put("film.ts", film(1))
	o.Play("film.ts").All()
	doc, err := os.ReadFile("../../docs/monitoring.md")
	must(t, err)
	for line := range strings.Lines(string(get(t, o.Admin+"/metrics").Want(t, http.StatusOK).Body)) {
		if strings.Contains(line, "film.ts") {
			t.Errorf("a title is named in %s", line)
		}
		declared, ok := strings.CutPrefix(line, "# TYPE ")
		name, _, _ := strings.Cut(declared, " ")
		if !ok || strings.HasPrefix(name, "origin_go_") || strings.HasPrefix(name, "origin_process_") {
			continue
		}
		if !strings.HasPrefix(name, "origin_") || !strings.Contains(string(doc), "`"+name+"`") {
			t.Errorf("%s lacks the prefix or is not in docs/monitoring.md", name)
		}
	}
}
