//go:build linux

package campaign

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// ask sends a request to the admin listener, even after a failure.
func (r *rig) ask(method, target string) ([]byte, error) {
	req, err := http.NewRequestWithContext(context.WithoutCancel(r.ctx), method, "http://127.0.0.1"+target, nil)
	if err != nil {
		return nil, err
	}
	res, err := r.admin.Do(req)
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	if err == nil && res.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s %s: status %d: %q", method, target, res.StatusCode, body)
	}
	return body, err
}

// metrics holds each series, and under a metric's bare name the sum of its series.
type metrics map[string]float64

func (r *rig) metrics() (metrics, error) {
	text, err := r.ask(http.MethodGet, "/metrics")
	m := metrics{}
	for line := range strings.Lines(string(text)) {
		if at := strings.LastIndexByte(line, ' '); at > 0 && line[0] != '#' {
			value, _ := strconv.ParseFloat(strings.TrimSpace(line[at:]), 64)
			m[line[:at]] = value
			if bare, _, labelled := strings.Cut(line[:at], "{"); labelled {
				m[bare] += value
			}
		}
	}
	return m, err
}

// diskMetrics returns the series that have a disk's label, one to a line.
func (r *rig) diskMetrics() string {
	text, _ := r.ask(http.MethodGet, "/metrics") // it may be past answering
	other := func(line string) bool { return !strings.Contains(line, `disk="`) }
	return strings.Join(slices.DeleteFunc(strings.Split(string(text), "\n"), other), "\n")
}
