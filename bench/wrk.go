//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const connections = 64

// wrkScript asks for the ranges in its arguments, in turn. It has no response
// hook: with one, wrk would copy every body and become the bottleneck.
const wrkScript = `
local requests, sent = {}, 0

function init(ranges)
	for i, range in ipairs(ranges) do
		requests[i] = wrk.format(nil, nil, {Range = "bytes=" .. range})
	end
end

function request()
	sent = sent + 1
	return requests[sent % #requests + 1]
end

function done(summary)
	local e = summary.errors
	print(string.format("totals %.0f %.0f %.0f %.0f", summary.requests, summary.bytes, summary.duration,
		e.connect + e.read + e.write + e.status + e.timeout))
end
`

// traffic is what one run of wrk received.
type traffic struct {
	answers, bytes, microseconds, failures int64
}

// runWrk asks for spans of one length, over and over, for the length of a round.
func (s *stage) runWrk(ctx context.Context, on core, url string, spans []span) (traffic, error) {
	script := filepath.Join(s.dir, "ranges.lua")
	if err := os.WriteFile(script, []byte(wrkScript), 0o644); err != nil {
		return traffic{}, err
	}
	command := on.pin("wrk", "--threads", "1", "--connections", strconv.Itoa(connections),
		"--duration", strconv.Itoa(int(s.duration.Seconds())), "--timeout", "30", "--script", script, url, "--")
	for _, span := range spans {
		command = append(command, span.String())
	}
	out, err := output(ctx, command[0], command[1:]...)
	if err != nil {
		return traffic{}, err
	}

	var t traffic
	_, totals, _ := strings.Cut(out, "\ntotals ")
	if _, err := fmt.Sscan(totals, &t.answers, &t.bytes, &t.microseconds, &t.failures); err != nil {
		return traffic{}, fmt.Errorf("read wrk's totals: %w\n%s", err, out)
	}
	if !t.consistsOf(spans[0].length) {
		return traffic{}, fmt.Errorf("not every answer was a success of %d bytes:\n%s", spans[0].length, out)
	}
	return t, nil
}

// consistsOf reports whether the totals fit answers with bodies of this size,
// allowing for headers and for the responses that were under way at the end.
func (t traffic) consistsOf(size int64) bool {
	const maxHeader = 2000
	return t.failures == 0 && t.answers > 0 &&
		t.bytes >= t.answers*size && t.bytes <= (t.answers+connections)*(size+maxHeader)
}
