package admin

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"origin/internal/stats"
)

// figures are stats.Counts in the API.
type figures struct {
	Plays        int64              `json:"plays"`
	WatchSeconds float64            `json:"watch_seconds"`
	Audience     [stats.Parts]int64 `json:"audience"`
	Bytes        map[string]int64   `json:"bytes"`
}

func figuresOf(rows ...stats.Row) figures {
	var c stats.Counts
	for _, row := range rows {
		c.Add(row.Counts)
	}
	return figures{
		Plays: c.Plays, WatchSeconds: float64(c.Watched.Milliseconds()) / 1000, Audience: c.Audience,
		Bytes: map[string]int64{"disk": c.Bytes[stats.Disk], "window": c.Bytes[stats.Window], "archive": c.Bytes[stats.Archive]},
	}
}

type titleFigures struct {
	Key string `json:"key"`
	figures
}

type dayFigures struct {
	Date string `json:"date"`
	figures
}

// statsScope says what a response's figures leave out.
type statsScope struct {
	MissingNodes []string `json:"missing_nodes"`
	BehindCDN    bool     `json:"behind_cdn"`
}

// showStats gives one title's statistics by day. They outlive the title.
func (o *Options) showStats(w http.ResponseWriter, r *http.Request, key string) {
	q, asCSV, err := statsQueryOf(r, key)
	if err != nil {
		writeError(w, http.StatusBadRequest, err.Error())
		return
	}
	rows, scope := o.gatherStats(r, q)
	if _, listed := o.Catalog.Record(key); !listed && len(rows) == 0 && len(scope.MissingNodes) == 0 {
		writeError(w, http.StatusNotFound, key+": no such title is listed, and there are no statistics of one")
		return
	}
	if asCSV {
		writeCSV(w, rows, scope)
		return
	}
	days := make([]dayFigures, len(rows))
	for i, row := range rows {
		days[i] = dayFigures{row.Date, figuresOf(row)}
	}
	writeJSON(w, http.StatusOK, struct {
		titleFigures
		Days []dayFigures `json:"days"`
		statsScope
	}{titleFigures{key, figuresOf(rows...)}, days, scope})
}

// listStats gives every title's totals, or in CSV its days.
func (o *Options) listStats(w http.ResponseWriter, r *http.Request) {
	q, asCSV, err := statsQueryOf(r, "")
	if err != nil {
		writeError(w, http.StatusBadRequest, err.Error())
		return
	}
	rows, scope := o.gatherStats(r, q)
	if asCSV {
		writeCSV(w, rows, scope)
		return
	}
	for i := range rows {
		rows[i].Date = ""
	}
	titles := []titleFigures{}
	for _, row := range stats.Merge(rows) {
		titles = append(titles, titleFigures{row.Key, figuresOf(row)})
	}
	writeJSON(w, http.StatusOK, struct {
		Titles []titleFigures `json:"titles"`
		statsScope
	}{titles, scope})
}

func statsQueryOf(r *http.Request, key string) (q stats.Query, asCSV bool, _ error) {
	query := r.URL.Query()
	for _, name := range []string{"from", "to"} {
		if _, err := time.Parse(time.DateOnly, query.Get(name)); err != nil && query.Get(name) != "" {
			return q, false, fmt.Errorf("%s is %q; give a date such as 2026-01-31", name, query.Get(name))
		}
	}
	q = stats.Query{Key: key, From: query.Get("from"), To: query.Get("to")}
	switch format := query.Get("format"); {
	case q.To != "" && q.From > q.To:
		return q, false, fmt.Errorf("from (%s) is after to (%s)", q.From, q.To)
	case format != "" && format != "json" && format != "csv":
		return q, false, fmt.Errorf("format is %q; give json or csv", format)
	default:
		return q, format == "csv", nil
	}
}

// gatherStats returns the rows of all nodes together, in order of key and date.
func (o *Options) gatherStats(r *http.Request, q stats.Query) ([]stats.Row, statsScope) {
	rows, scope := o.Stats.Rows(q), statsScope{MissingNodes: []string{}, BehindCDN: o.Server.CDN.Enabled}
	if o.Cluster != nil {
		others, missing := o.Cluster.Stats(r.Context(), q)
		rows, scope.MissingNodes = append(rows, others...), append(scope.MissingNodes, missing...)
	}
	return stats.Merge(rows), scope
}

func writeCSV(w http.ResponseWriter, rows []stats.Row, scope statsScope) {
	h := w.Header()
	h.Set("Content-Type", "text/csv; charset=utf-8")
	h.Set("Content-Disposition", `attachment; filename="statistics.csv"`)
	h.Set("Cache-Control", "no-store")
	h.Set("X-Content-Type-Options", "nosniff")
	if len(scope.MissingNodes) > 0 {
		h.Set("X-Missing-Nodes", strings.Join(scope.MissingNodes, ", "))
	}
	_ = stats.WriteCSV(w, rows) // only the connection can fail
}
