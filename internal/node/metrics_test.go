package node_test

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"origin/internal/origintest"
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
		if stock := strings.TrimPrefix(name, "origin_"); !ok || strings.HasPrefix(stock, "go_") || strings.HasPrefix(stock, "process_") {
			continue
		}
		if !strings.HasPrefix(name, "origin_") || !strings.Contains(string(doc), "`"+name+"`") {
			t.Errorf("%s lacks the prefix or is not in docs/monitoring.md", name)
		}
	}
}

func TestTheStockMetricsHaveBothNames(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	for _, name := range []string{"go_goroutines", "process_start_time_seconds"} {
		if o.Metric(name) == 0 || o.Metric("origin_"+name) == 0 {
			t.Errorf("%s is missing, with or without the prefix", name)
		}
	}
}
