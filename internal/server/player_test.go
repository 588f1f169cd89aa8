package server

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/stream"
)

func request(query string, header http.Header) *http.Request {
	return &http.Request{URL: &url.URL{RawQuery: query}, Header: header}
}

func TestPlayerOf(t *testing.T) {
	id := newViewerID()
	left := func(d time.Duration) sched.Report { return sched.Report{Left: d, Known: true} }
	at := func(speed float64, r sched.Report) sched.Report {
		r.Speed = speed
		return r
	}
	for _, c := range []struct {
		query  string
		header http.Header
		want   stream.Player
	}{
		{query: "x=1&v=" + id, want: stream.Player{ID: id}},
		{query: `v=AAAA"%0A#EXT-X-AAA`},
		{query: "v=AAAAAAA\"\nAAAAAAA"},
		{
			query: "v=" + id + "&CMCD=" + url.QueryEscape(`bl=21300,cid="a,\",dl=1",sid="s-1",su`),
			want:  stream.Player{ID: id, Session: "s-1", Report: at(1, left(21300*time.Millisecond))},
		},
		{
			header: http.Header{"Cmcd-Request": {"bl=4000, dl=2000"}, "Cmcd-Session": {`sf=h,sid="s-2"`}},
			want:   stream.Player{Session: "s-2", Report: at(1, left(2*time.Second))},
		},
		{query: "CMCD=bl%3D8000%2Cpr%3D2", want: stream.Player{Report: at(2, left(4*time.Second))}},
		{query: "CMCD=bl%3D8000%2Cdl%3D5000%2Cpr%3D1.5", want: stream.Player{Report: at(1.5, left(5*time.Second))}},
		{header: http.Header{"Cmcd-Session": {"pr=0"}}, want: stream.Player{Report: sched.Report{Stopped: true}}},
		{header: http.Header{"Cmcd-Session": {"pr=NaN", "pr=-1"}}},
		{header: http.Header{"Cmcd-Request": {"bl=0"}}, want: stream.Player{Report: left(0)}},
		{header: http.Header{"Cmcd-Request": {"bl=-5,dl=99999999999999999999"}}},
		{query: "CMCD=%zz"},
	} {
		c.want.Key, c.want.Asset = "film", chunks.TitleOf("film")
		if got := playerOf(request(c.query, c.header), "film"); got != c.want {
			t.Errorf("%q and %v give %+v; want %+v", c.query, c.header, got, c.want)
		}
	}
}

func FuzzPlayerOf(f *testing.F) {
	f.Add("v=ABCDEFGHIJKLMNOP&CMCD=dl%3D5", `bl=1,sid="\"x"`)
	f.Fuzz(func(t *testing.T, query, header string) {
		p := playerOf(request(query, http.Header{"Cmcd-Request": {header}}), "")
		if p.Report.Left < 0 || strings.ContainsFunc(p.ID, func(r rune) bool { return !strings.ContainsRune(idAlphabet, r) }) {
			t.Errorf("got %+v", p)
		}
	})
}
