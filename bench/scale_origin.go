//go:build linux

package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A timedOrigin is one that has only just been started, so that what it does
// first can be timed.
type timedOrigin struct {
	*process
	admin string
	began time.Time
}

func (s *stage) launch(dir, addr string) (*timedOrigin, error) {
	began := time.Now()
	p, admin, err := s.launchOrigin(site{dir: dir, addr: addr, core: anyCore})
	return &timedOrigin{process: p, admin: "http://" + admin, began: began}, err
}

// poll is process.await at a chosen pace.
func (o *timedOrigin) poll(ctx context.Context, every time.Duration, condition func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute)
	defer cancel()
	for err := condition(ctx); err != nil; err = condition(ctx) {
		select {
		case <-time.After(every):
		case <-o.exited:
			return o.await(ctx, condition) // which quotes its output
		case <-ctx.Done():
			return fmt.Errorf("gave up waiting: %w", err)
		}
	}
	return nil
}

func (o *timedOrigin) ready(ctx context.Context) error {
	_, err := get(ctx, o.admin+"/readyz")
	return err
}

// reaches returns a condition: that a series of the metrics is at least some value.
func (o *timedOrigin) reaches(series string, least int) func(context.Context) error {
	return func(ctx context.Context) error {
		text, err := get(ctx, o.admin+"/metrics")
		if err != nil {
			return err
		}
		_, rest, _ := strings.Cut(string(text), "\n"+series+" ")
		line, _, _ := strings.Cut(rest, "\n")
		if value, err := strconv.ParseFloat(line, 64); err != nil || value < float64(least) {
			return fmt.Errorf("%s is %q, and not yet %d", series, line, least)
		}
		return nil
	}
}

func (o *timedOrigin) hasIndexed(titles int) func(context.Context) error {
	return o.reaches(`origin_titles{state="ready"}`, titles)
}
