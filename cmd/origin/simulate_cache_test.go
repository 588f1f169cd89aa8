package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"

	"origin/internal/sim/cachesim"
)

func simulateCache(args ...string) (stdout, stderr string, err error) {
	var c commands
	if _, err := kong.Must(&c).Parse(append([]string{"simulate", "cache"}, args...)); err != nil {
		return "", "", err
	}
	var out, notes bytes.Buffer
	err = c.Simulate.Cache.run(&out, &notes)
	return out.String(), notes.String(), err
}

func TestSimulateCacheReadsBackWhatItGenerates(t *testing.T) {
	t.Chdir(t.TempDir())
	generated, _, err := simulateCache("--workload=scans", "--titles=50", "--viewings=500", "--save=t.csv", "--capacity=10%", "--json")
	if err != nil {
		t.Fatal(err)
	}
	replayed, _, err := simulateCache("--trace=t.csv", "--capacity=10%", "--json")
	var rows []map[string]any
	if err != nil || replayed != generated || json.Unmarshal([]byte(replayed), &rows) != nil || len(rows) != len(cachesim.Policies) {
		t.Fatalf("got %v and %s; want %s", err, replayed, generated)
	}
	for i, row := range rows {
		if row["policy"] != cachesim.Policies[i] || row["requests"] != 500.0 ||
			row["missed_bytes"] == nil || row["archive_bytes"] == nil || row["written_bytes"] == nil {
			t.Errorf("row %d is %v", i, row)
		}
	}

	table, notes, err := simulateCache("--trace=t.csv", "--capacity=20GB,100", "--policy=lru", "--svg=curve.svg")
	picture, _ := os.ReadFile("curve.svg")
	if err != nil || !strings.Contains(table, "Capacity 20 GB") || !strings.Contains(notes, "nothing fits in 100 bytes") ||
		!bytes.Contains(picture, []byte("lru at 20 GB")) {
		t.Errorf("got %v, %s, %s and %s", err, table, notes, picture)
	}
}

func TestSimulateCacheSaysWhatIsWrong(t *testing.T) {
	bad := filepath.Join(t.TempDir(), "bad.csv")
	if err := os.WriteFile(bad, []byte("time,title\nnoon,a\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, args := range map[string][]string{
		"give --trace FILE":            nil,
		"bad.csv: line 2":              {"--trace", bad},
		"choose among [zipf":           {"--workload=zip"},
		"choose among [pfp":            {"--workload=zipf", "--viewings=1", "--policy=arc"},
		"write 1050 and not 1,050":     {"--workload=zipf", "--capacity=1,050"},
		"--period is 0s; the least is": {"--workload=zipf", "--period=0s"},
	} {
		if _, _, err := simulateCache(args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v; want %s", args, err, want)
		}
	}
}

func TestOnlyALongTaskShowsProgress(t *testing.T) {
	var out bytes.Buffer
	p := newProgress(&out, "simulating", 100)
	p.add(5)
	p.began, p.next = p.began.Add(-10*time.Minute), p.began
	p.add(20)
	p.add(1)
	if got := out.String(); !strings.HasPrefix(got, "simulating: 25%, about 30m") || strings.Count(got, "\n") != 1 {
		t.Errorf("it shows %q", got)
	}
}
