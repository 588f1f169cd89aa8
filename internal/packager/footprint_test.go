package packager_test

import (
	"errors"
	"io"
	"runtime"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/crypt"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

// liveHeap collects twice, which also empties the pools.
func liveHeap() int64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func eachLongFilm(t *testing.T, test func(*testing.T, media.Bytes)) {
	o := options{Duration: time.Hour, Bitrate: 10_000}
	t.Run("TS", func(t *testing.T) { test(t, mediatest.Film(o)) })
	t.Run("MP4", func(t *testing.T) { test(t, mp4{}.Film(o)) })
	t.Run("fragmented", func(t *testing.T) { test(t, mp4{Fragmented: true}.Film(o)) })
	t.Run("Matroska", func(t *testing.T) { test(t, matroska{}.Film(o)) })
}

func TestTheFootprintIsTrueAndRunsKeepNothingElseAlive(t *testing.T) {
	eachLongFilm(t, func(t *testing.T, film media.Bytes) {
		built, stored := storedIndex(t, film)
		decoded := new(media.Index)
		if err := decoded.UnmarshalBinary(stored); err != nil {
			t.Fatal(err)
		}
		for name, x := range map[string]**media.Index{"built": &built, "decoded": &decoded} {
			footprint, chunks := (*x).Footprint(), (*x).Streams[0].Chunks
			before := liveHeap()
			*x = nil
			const spanSize, rounding = 64, 64 << 10 // large allocations are whole pages
			if held := before - liveHeap() + int64(len(chunks))*spanSize; held < footprint-rounding || held > footprint+rounding {
				t.Errorf("the %s index held %d bytes, and has a footprint of %d", name, held, footprint)
			}
			runtime.KeepAlive(chunks)
		}
		runtime.KeepAlive(film)
		runtime.KeepAlive(stored)
	})
}

func TestTheLayoutFootprintCoversWhatEncryptionKeeps(t *testing.T) {
	x, _ := storedIndex(t, mp4{}.Film(options{Duration: time.Hour, Bitrate: 10_000}))
	before := liveHeap()
	for _, spec := range []packager.Spec{packager.TSSpec(0), packager.CMAFSpec(0)} {
		if _, err := packager.OpenEncrypted(x, spec, testKey(crypt.AES128)); err != nil {
			t.Fatal(err)
		}
	}
	const rounding = 32 << 10 // large allocations are whole pages
	if held, counted := liveHeap()-before, x.LayoutFootprint(); held > counted+rounding || held < counted/2 {
		t.Errorf("the layouts hold %d bytes, and %d are counted", held, counted)
	}
	runtime.KeepAlive(x)
}

func TestDecodingAllocatesLittleButTheIndex(t *testing.T) {
	_, stored := storedIndex(t, mp4{}.Film(options{Duration: 10 * time.Minute, Bitrate: 10_000}))
	x := new(media.Index)
	if n := testing.AllocsPerRun(3, func() { _ = x.UnmarshalBinary(stored) }); n > 60 {
		t.Errorf("%v allocations to decode", n)
	}
	if n := testing.AllocsPerRun(3, func() { _, _ = x.MarshalBinary() }); n > 4 {
		t.Errorf("%v allocations to encode", n)
	}
}

// watchedBudget compares what a build has declared with the heap, each time that
// it declares more.
type watchedBudget struct {
	t              *testing.T
	idle           int64
	read, declared int64
	refusal        error
}

func (b *watchedBudget) Begin(read, memory int64) error {
	b.read, b.declared = read, memory
	return b.refusal
}

func (b *watchedBudget) Grow(memory int64) {
	b.declared = memory
	if held := liveHeap() - b.idle; held > memory {
		b.t.Errorf("the build holds %d bytes, and has declared %d", held, memory)
	}
}

func TestABuildDeclaresItsMemory(t *testing.T) {
	eachLongFilm(t, func(t *testing.T, film media.Bytes) {
		budget := &watchedBudget{t: t, idle: liveHeap()}
		x, err := packager.BuildWithin(film, budget)
		if err != nil {
			t.Fatal(err)
		}
		if least := 3 * x.Footprint(); budget.declared < least || budget.declared > 2*least+8<<20 {
			t.Errorf("it declared %d bytes for an index of %d", budget.declared, x.Footprint())
		}
	})
}

func TestABuildDeclaresItsWorkBeforeItReadsMuch(t *testing.T) {
	o := options{Duration: 2 * time.Minute}
	for name, c := range map[string]struct {
		film  media.Bytes
		whole bool
	}{
		"TS": {mediatest.Film(o), true}, "Matroska": {matroska{}.Film(o), true},
		"fragmented": {mp4{Fragmented: true}.Film(o), true}, "MP4": {mp4{MoovFirst: true}.Film(o), false},
	} {
		budget, asked := &watchedBudget{t: t, refusal: errors.New("not now")}, int64(0)
		_, err := packager.BuildWithin(scriptedSource{c.film.Size(), func(offset, length int64) (io.Reader, error) {
			asked += length
			return c.film.Open(offset, length)
		}}, budget)
		if !errors.Is(err, budget.refusal) || asked > 8<<10 {
			t.Errorf("%s: got %v after asking for %d bytes", name, err, asked)
		}
		if c.whole && budget.read != c.film.Size() || !c.whole && budget.read > c.film.Size()/50 {
			t.Errorf("%s: it declared %d bytes of %d", name, budget.read, c.film.Size())
		}
	}
}

// BenchmarkUnmarshal loads the index of a two-hour MP4.
func BenchmarkUnmarshal(b *testing.B) {
	_, stored := storedIndex(b, mp4{}.Film(options{Duration: 2 * time.Hour, Bitrate: 10_000}))
	b.SetBytes(int64(len(stored)))
	b.ReportAllocs()
	for b.Loop() {
		if err := new(media.Index).UnmarshalBinary(stored); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkMarshal(b *testing.B) {
	x, stored := storedIndex(b, mp4{}.Film(options{Duration: 2 * time.Hour, Bitrate: 10_000}))
	b.SetBytes(int64(len(stored)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := x.MarshalBinary(); err != nil {
			b.Fatal(err)
		}
	}
}
