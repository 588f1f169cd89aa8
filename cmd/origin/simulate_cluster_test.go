package main

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func simulateCluster(args ...string) (string, error) {
	var c commands
	if _, err := kong.Must(&c).Parse(append([]string{"simulate", "cluster"}, args...)); err != nil {
		return "", err
	}
	var out strings.Builder
	err := c.Simulate.Cluster.run(&out)
	return out.String(), err
}

func TestSimulateClusterPrintsATableOrJSON(t *testing.T) {
	small := []string{"--servers=8,2,8", "--runs=20", "--load=0.5", "--patience=2s"}
	table, err := simulateCluster(small...)
	if err != nil || len(regexp.MustCompile(`(?m)^ +2 +10 .*\n +8 +40 `).FindAllString(table, -1)) != 6 ||
		!strings.Contains(table, "Hashed, staggered by up to 2s") || !strings.Contains(table, "0.98  by the formula") {
		t.Errorf("got %v and\n%s", err, table)
	}

	text, err := simulateCluster(append(small, "--json")...)
	var report struct {
		Rows []map[string]any
		Wait map[string]float64 `json:"slot_wait"`
	}
	if err != nil || json.Unmarshal([]byte(text), &report) != nil || len(report.Rows) != 12 || report.Wait["taken"] != 40 {
		t.Fatalf("got %v and %s", err, text)
	}
	if last := report.Rows[11]; last["placement"] != "hashed" || last["stagger"] != "unbounded" || last["servers"] != 8.0 ||
		last["worst_delay_seconds"] == nil {
		t.Errorf("the last row is %v", last)
	}
}

func TestSimulateClusterSaysWhatIsWrong(t *testing.T) {
	for arg, want := range map[string]string{
		"--servers=8,1025": "--servers is 1025; it must be from 1 to 1024",
		"--servers=0":      "--servers is 0",
		"--servers=":       "sizes in --servers is 0",
		"--slots=1":        "--slots is 1",
		"--slots=65":       "66560 in all, and the most is 65536",
		"--load=NaN":       "--load is NaN",
		"--load=1":         "--load is 1",
		"--titles=0":       "--titles is 0",
		"--zipf=-1":        "--zipf is -1",
		"--runs=0":         "--runs is 0",
		"--run-time=0s":    "--run-time is 0s; it must be from 100ms to 1m0s",
		"--jitter=-1s":     "--jitter is -1s",
		"--herded=20":      "--herded is 20",
		"--herds=0":        "--herds is 0",
		"--patience=-1s":   "--patience is -1s",
	} {
		if _, err := simulateCluster(arg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %s", arg, err, want)
		}
	}
}
