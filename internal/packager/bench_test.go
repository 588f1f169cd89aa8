package packager_test

import (
	"io"
	"syscall"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

// eachContainer runs a benchmark on one film in each container.
func eachContainer(b *testing.B, run func(*testing.B, media.Bytes)) {
	o := options{Duration: 2 * time.Minute, Bitrate: 4_300_000}
	b.Run("TS", func(b *testing.B) { run(b, mediatest.Film(o)) })
	b.Run("MP4", func(b *testing.B) { run(b, mp4{}.Film(o)) })
	b.Run("Matroska", func(b *testing.B) { run(b, matroska{}.Film(o)) })
}

// measure runs step, which handles size bytes. It reports the rate by CPU time
// too, which other work on the machine disturbs less.
func measure(b *testing.B, size int64, step func(i int) error) {
	cpu := func() time.Duration {
		var u syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &u); err != nil {
			b.Fatal(err)
		}
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	b.SetBytes(size)
	b.ReportAllocs()
	start := cpu()
	for i := 0; b.Loop(); i++ {
		if err := step(i); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(size)*float64(b.N)/1e6/(cpu()-start).Seconds(), "MB/CPU-s")
}

func BenchmarkBuild(b *testing.B) {
	eachContainer(b, func(b *testing.B, film media.Bytes) {
		measure(b, film.Size(), func(int) error {
			_, err := packager.Build(film)
			return err
		})
	})
}

// BenchmarkPackage makes each block in turn, by a call of its own.
func BenchmarkPackage(b *testing.B) {
	eachContainer(b, func(b *testing.B, film media.Bytes) {
		x, _ := storedIndex(b, film)
		s := &x.Streams[0]
		measure(b, s.Size/int64(len(s.Blocks)), func(i int) error {
			n := i % len(s.Blocks)
			return packager.WriteTS(io.Discard, x, film, 0, n, n+1)
		})
	})
}

// BenchmarkMux makes each chunk in turn, as it is made for a player.
func BenchmarkMux(b *testing.B) {
	eachContainer(b, func(b *testing.B, film media.Bytes) {
		x, _ := storedIndex(b, film)
		for format, o := range map[string]packager.Output{"TS": packager.OpenTS(x, 0), "CMAF": packager.OpenCMAF(x, 0)} {
			b.Run(format, func(b *testing.B) {
				measure(b, film.Size()/int64(o.Count()), func(i int) error { return o.Muxer.Mux(io.Discard, film, &o, i%o.Count(), i%o.Count()+1) })
			})
		}
	})
}
