package profile

import (
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/packager"
)

// BenchmarkCPU compares the CPU time of a job, in this process and its children, with that
// of the same ffmpeg command on a local file. A job probes, serves ffmpeg its input, and
// checks the result. The titles last 2 minutes, or 10 s with -short.
func BenchmarkCPU(b *testing.B) {
	loops := "59"
	if testing.Short() {
		loops = "4"
	}
	const clip = "-f lavfi -i testsrc2=s=1280x720:d=2 -f lavfi -i anoisesrc=r=48000:d=2:c=pink -ac 2 "
	for _, c := range []struct{ name, codecs string }{
		{"audio", x264 + "-b:v 4M -c:a pcm_s16le"},
		{"video", "-c:v prores -profile:v 0 -c:a pcm_s16le"},
		{"rung", x264 + "-b:v 4M -c:a aac"},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := encode(b, clip+c.codecs+" a.mov | -stream_loop "+loops+" -i PREVIOUS -c copy b.mov")
			src, tool, output := read(b, path), installed(b), filepath.Join(b.TempDir(), "made")
			x, _ := packager.Build(src) // the catalogue has done this
			var asJob, byHand time.Duration
			for b.Loop() {
				began := usedCPU()
				s, err := Open(b.Context(), tool, src, x, ffmpeg.Limits{})
				must(b, err)
				p, needed := s.Compatible()
				if !needed {
					p = s.Ladder()[0]
				}
				must(b, s.Make(b.Context(), p, output, nil))
				asJob += usedCPU() - began

				zero, err := s.zero(b.Context())
				must(b, err)
				command, err := (&job{Source: s, profile: p, path: output, zero: zero}).command()
				must(b, err)
				began = usedCPU()
				must(b, exec.Command(tool.Path, slices.Concat([]string{"-v", "error", "-y"}, command.Input, []string{"-i", path}, command.Output)...).Run())
				byHand += usedCPU() - began
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(asJob.Seconds()/float64(b.N), "job-CPU-s")
			b.ReportMetric(asJob.Seconds()/byHand.Seconds(), "job/by-hand")
		})
	}
}

func usedCPU() (used time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var u syscall.Rusage
		_ = syscall.Getrusage(who, &u) // it fails only for an unknown who
		used += time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	return used
}
