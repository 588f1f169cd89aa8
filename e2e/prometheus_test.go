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
	"slices"
	"strconv"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/demo"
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
	rules, documented := readFile(t, alertsFile), readFile(t, "../docs/monitoring.md")
	for _, name := range regexp.MustCompile(`origin_\w+`).FindAllString(rules, -1) {
		if !strings.Contains(documented, "`"+strings.TrimSuffix(name, "_count")+"`") {
			t.Errorf("an alert uses %s, which is no metric", name)
		}
	}
}

// One Prometheus watches a lone node and a cluster of two.
func TestEveryDashboardQueryFindsSeriesAndCountsAViewerOnce(t *testing.T) {
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	if err := json.Unmarshal([]byte(readFile(t, "../configs/grafana/origin.json")), &dashboard); err != nil {
		t.Fatal(err)
	}
	lone, nodes := busyOrigin(t), demoNodes(t, etcdtest.Start(t), 2, func(*config.Config) {})
	prometheus := scrape(t, lone, nodes[0], nodes[1])
	ask := func(query, instance string) (values []string) {
		var answer struct {
			Data struct{ Result []struct{ Value [2]any } }
		}
		query = strings.NewReplacer("$instance", instance, "$__rate_interval", "1m", "$__range", "1h").Replace(query)
		_ = json.Unmarshal(origintest.Get(t, prometheus+"/api/v1/query?query="+url.QueryEscape(query)).Body, &answer) // an error has no series
		for _, series := range answer.Data.Result {
			values = append(values, fmt.Sprint(series.Value[1]))
		}
		return values
	}
	origintest.Eventually(t, "each has been scraped twice", func() bool { return len(ask("rate(origin_viewings_total[1m])", "")) == 3 })
	instance := instanceOf(lone)
	var viewers []string
	for _, panel := range dashboard.Panels {
		if panel.Title == "Cluster" { // the last row
			instance = instanceOf(nodes[0])
		}
		for i, target := range panel.Targets {
			if len(ask(target.Expr, instance)) == 0 {
				t.Errorf("no series for %s", target.Expr)
			}
			if panel.Title == "Viewers" && i == 0 {
				viewers = append(viewers, target.Expr)
			}
		}
	}
	if len(viewers) == 0 {
		t.Fatal("the dashboard does not count viewers")
	}

	playbacks := []origintest.Playback{nodes[0].Play(demo.Feature), nodes[1].Play(demo.Feature)}
	origintest.Eventually(t, "both nodes follow both viewers", func() bool {
		for _, p := range playbacks {
			p.Segment(0)
		}
		return slices.Equal(ask("origin_viewers and origin_cluster_etcd_up", ""), []string{"2", "2"})
	})
	for _, query := range viewers {
		if got := ask(query, instanceOf(nodes[0])+"|"+instanceOf(nodes[1])); !slices.Equal(got, []string{"2"}) {
			t.Errorf("of 2 viewers, %s counts %v", query, got)
		}
	}
}

func instanceOf(o *origintest.Origin) string { return strings.TrimPrefix(o.Admin, "http://") }

// scrape starts a Prometheus on some origins, and returns its URL.
func scrape(t *testing.T, origins ...*origintest.Origin) string {
	t.Helper()
	var targets []string
	for _, o := range origins {
		targets = append(targets, strconv.Quote(instanceOf(o)))
	}
	folder := t.TempDir()
	settings := filepath.Join(folder, "prometheus.yml")
	address, err := archivetest.FreeAddress()
	if err == nil {
		err = os.WriteFile(settings, fmt.Appendf(nil,
			"scrape_configs: [{job_name: origin, scrape_interval: 1s, static_configs: [{targets: [%s]}]}]",
			strings.Join(targets, ", ")), 0o600)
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
