//go:build linux

// Bench measures the origin's binary beside nginx, Varnish and Traffic Server, in
// one run on loopback. Run it with make bench; docs/internals/benchmarks.md gives the method.
package main

import (
	"cmp"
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
	"tracks":   tracks,
	"viewers":  viewers,
	"overload": overload,
	"cdn":      cdn,
	"premiere": premiere,
	"jobs":     premiereWithJobs,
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
	parallel int
	mediaDir string
}

func main() {
	var o options
	names := flag.String("scenes", "hot,tls,cold,herd,index,package,tracks,viewers,overload,cdn,admission,premiere,jobs,cluster,scale",
		"the scenes to run, in order; admission stands for "+strings.Join(admissionNames(), ","))
	flag.StringVar(&o.origin, "origin", "bin/origin", "the binary to measure")
	flag.IntVar(&o.rounds, "rounds", 7, "how many measurements each median is taken over")
	flag.DurationVar(&o.duration, "duration", 3*time.Second, "the length of a round of the hot and tls scenes, in whole seconds")
	flag.Float64Var(&o.bigTitle, "big-title", 10, "the size in GB of the title that indexing memory is measured on")
	flag.Float64Var(&o.scale, "scale", 1, "shrinks the crowd and the length of viewers, overload, cdn, premiere and jobs, and the sizes of scale; below 1, their targets are not judged")
	flag.StringVar(&o.only, "only", "", "runs overload, cdn, premiere and jobs on only some of set,auto,nginx,Varnish,ATS")
	flag.IntVar(&o.parallel, "parallel", 4, "how many of the admission scenes on slow links run side by side")
	flag.StringVar(&o.mediaDir, "media", "", "a folder that keeps the generated media between runs")
	flag.Parse()

	if err := run(o, strings.Split(*names, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(o options, names []string) error {
	for _, name := range names {
		if scenes[name] == nil && admissionScenesCalled(name) == nil {
			return fmt.Errorf("no scene is called %q; there are %v, and admission, which is %v", name, slices.Sorted(maps.Keys(scenes)), admissionNames())
		}
	}
	if o.rounds < 1 || o.parallel < 1 || o.duration < time.Second || o.bigTitle <= 0 {
		return errors.New("-rounds and -parallel must be at least 1, -duration at least 1s, and -big-title above 0")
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
	o.mediaDir = cmp.Or(o.mediaDir, dir)
	if err := os.MkdirAll(o.mediaDir, 0o750); err != nil {
		return err
	}
	film, err := makeFilm(ctx, o.mediaDir)
	if err != nil {
		return err
	}
	fmt.Println(film)

	report := &report{out: os.Stdout}
	if err := playAll(ctx, names, func() *stage { return &stage{options: o, film: film, report: report} }, dir); err != nil {
		return err
	}
	return report.verdict()
}

// playAll plays scenes in order. Admission scenes that are named one after another
// are played as one batch.
func playAll(ctx context.Context, names []string, newStage func() *stage, dir string) error {
	for len(names) > 0 {
		var batch []admissionScene
		for ; len(names) > 0 && scenes[names[0]] == nil; names = names[1:] {
			batch = append(batch, admissionScenesCalled(names[0])...)
		}
		if len(batch) > 0 {
			if err := playSideBySide(ctx, batch, newStage, dir); err != nil {
				return err
			}
			continue
		}
		if err := play(ctx, scenes[names[0]], newStage(), dir); err != nil {
			return fmt.Errorf("%s: %w", names[0], err)
		}
		names = names[1:]
	}
	return nil
}
