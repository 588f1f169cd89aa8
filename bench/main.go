//go:build linux

// Bench measures the origin's binary beside nginx, Varnish and Traffic Server, in
// one run on loopback. Run it with make bench; docs/benchmarks.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A scene measures one thing and reports it. It starts the servers it needs on
// its stage, which ends them.
type scene func(context.Context, *stage) error

var scenes = map[string]scene{
	"hot":      hot,
	"tls":      secure,
	"cold":     cold,
	"herd":     herd,
	"index":    index,
	"package":  packaging,
	"viewers":  viewers,
	"overload": overload,
	"premiere": premiere,
	"cluster":  cluster,
	"scale":    scale,
}

// sceneLimit ends a scene that hangs.
const sceneLimit = 30 * time.Minute

type options struct {
	origin   string
	rounds   int
	duration time.Duration
	bigTitle float64
	scale    float64
	only     string
}

func main() {
	var o options
	names := flag.String("scenes", "hot,tls,cold,herd,index,package,viewers,overload,premiere,cluster,scale", "the scenes to run, in order")
	flag.StringVar(&o.origin, "origin", "bin/origin", "the binary to measure")
	flag.IntVar(&o.rounds, "rounds", 7, "how many measurements each median is taken over")
	flag.DurationVar(&o.duration, "duration", 3*time.Second, "the length of a round of the hot and tls scenes, in whole seconds")
	flag.Float64Var(&o.bigTitle, "big-title", 10, "the size in GB of the title that indexing memory is measured on")
	flag.Float64Var(&o.scale, "scale", 1, "shrinks the crowd and the length of viewers, overload and premiere, and the sizes of scale; below 1, their targets are not judged")
	flag.StringVar(&o.only, "only", "", "runs overload and premiere on only some of set,auto,nginx,Varnish,ATS")
	flag.Parse()

	if err := run(o, strings.Split(*names, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(o options, names []string) error {
	for _, name := range names {
		if scenes[name] == nil {
			return fmt.Errorf("no scene is called %q; there are %v", name, slices.Sorted(maps.Keys(scenes)))
		}
	}
	if o.rounds < 1 || o.duration < time.Second || o.bigTitle <= 0 {
		return errors.New("-rounds must be at least 1, -duration at least 1s, and -big-title above 0")
	}
	if o.scale < 0.05 || o.scale > 1 {
		return errors.New("-scale must be from 0.05 to 1")
	}
	for name := range strings.SplitSeq(o.only, ",") {
		if o.only != "" && !slices.Contains(contenders, name) {
			return fmt.Errorf("-only names %q; there are %v", name, contenders)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	dir, err := os.MkdirTemp("", "origin-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	fmt.Println(describeMachine(ctx, o.origin))
	film, err := makeFilm(ctx, dir)
	if err != nil {
		return err
	}
	fmt.Println(film)

	report := &report{out: os.Stdout}
	for _, name := range names {
		if err := play(ctx, scenes[name], &stage{options: o, film: film, report: report}, dir); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return report.verdict()
}
