package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

const alertsFile = "../configs/prometheus/alerts.yml"

func promtool(t *testing.T, input []byte, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), tooltest.Tool(t, "promtool"), args...)
	cmd.Stdin = bytes.NewReader(input)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, out)
	}
}

// busyOrigin has played a title, and has had an error from its bucket.
func busyOrigin(t *testing.T) *origintest.Origin {
	t.Helper()
	archivetest.SetCredentials(t)
	bucket := archivetest.StartBucket(t)
	bucket.Put("film.ts", mediatest.Film(mediatest.Options{}))
	bucket.Script(archivetest.Refuse(http.StatusServiceUnavailable, "SlowDown"))
	o := origintest.Start(t, func(c *config.Config) { c.Archive.URL, c.Archive.Endpoint = bucket.URL(), bucket.Endpoint })
	o.Play("film.ts").All()
	return o
}

func TestMetricsAndAlertsPassPromtool(t *testing.T) {
	o := busyOrigin(t)
	promtool(t, origintest.Get(t, o.Admin+"/metrics").Want(t, http.StatusOK).Body, "check", "metrics")
	promtool(t, nil, "check", "rules", alertsFile)
	promtool(t, nil, "test", "rules", "testdata/alerts_test.yml")

	// The rules' own test makes its series up, so it cannot catch a wrong name.
	rules, documented := readFile(t, alertsFile), readFile(t, "../docs/metrics.md")
	for _, name := range regexp.MustCompile(`origin_\w+`).FindAllString(rules, -1) {
		if !strings.Contains(documented, "`"+strings.TrimSuffix(name, "_count")+"`") {
			t.Errorf("an alert uses %s, which is no metric", name)
		}
	}
}

func TestEveryDashboardQueryFindsSeries(t *testing.T) {
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal([]byte(readFile(t, "../configs/grafana/origin.json")), &dashboard); err != nil {
		t.Fatal(err)
	}
	prometheus := scrape(t, busyOrigin(t))
	variables := strings.NewReplacer("$instance", ".+", "$__rate_interval", "1m", "$__range", "1h")
	series := func(query string) int {
		var answer struct{ Data struct{ Result []any } }
		a := origintest.Get(t, prometheus+"/api/v1/query?query="+url.QueryEscape(variables.Replace(query)))
		_ = json.Unmarshal(a.Body, &answer) // an error has no series
		return len(answer.Data.Result)
	}
	origintest.Eventually(t, "there have been two scrapes", func() bool { return series("rate(origin_viewings_total[1m])") > 0 })
	queries := 0
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			if queries++; series(target.Expr) == 0 {
				t.Errorf("no series for %s", target.Expr)
			}
		}
	}
	if queries == 0 {
		t.Error("the dashboard has no queries")
	}
}

// scrape starts a Prometheus on an origin, and returns its URL.
func scrape(t *testing.T, o *origintest.Origin) string {
	t.Helper()
	folder := t.TempDir()
	settings := filepath.Join(folder, "prometheus.yml")
	address, err := archivetest.FreeAddress()
	if err == nil {
		err = os.WriteFile(settings, fmt.Appendf(nil,
			"scrape_configs: [{job_name: origin, scrape_interval: 1s, static_configs: [{targets: [%q]}]}]",
			strings.TrimPrefix(o.Admin, "http://")), 0o600)
	}
	cmd := exec.CommandContext(t.Context(), tooltest.Tool(t, "prometheus"), "--log.level=warn",
		"--config.file="+settings, "--storage.tsdb.path="+filepath.Join(folder, "data"), "--web.listen-address="+address)
	cmd.Stderr = t.Output()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test's context kills it
	return "http://" + address
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
