package packager_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"origin/internal/media/mediatest"
	"origin/internal/media/mpegts"
)

func discontinuities(x title) (at []time.Duration) {
	for _, s := range x.Streams[0].Segments {
		if s.Discontinuity {
			at = append(at, s.Start)
		}
	}
	return at
}

func checkClockGoesForward(t *testing.T, d demuxed) {
	t.Helper()
	for i := 1; i < len(d.pictures); i++ {
		if step := d.pictures[i].dts - d.pictures[i-1].dts; step <= 0 || step > ticks(time.Second/2) {
			t.Errorf("picture %d comes %d ticks after the last", i, step)
		}
	}
	for i := 1; i < len(d.sounds); i++ {
		if step := d.sounds[i].pts - d.sounds[i-1].pts; step <= 0 || step > ticks(time.Second/2) {
			t.Errorf("sound %d comes %d ticks after the last", i, step)
		}
	}
}

func TestJoinedFilesGetADiscontinuity(t *testing.T) {
	first := options{Duration: 8 * time.Second, Start: time.Minute, Bitrate: 100_000}
	second := func(start time.Duration) options {
		return options{Seed: 1, Duration: 4 * time.Second, Start: start, Bitrate: 100_000}
	}
	swapped := mediatest.PMT(first)
	swapped.Program, swapped.Streams[0].PID, swapped.Streams[1].PID = 9, mediatest.AudioPID, mediatest.VideoPID
	swap := each(func(u *unit) { u.PID ^= mediatest.AudioPID ^ mediatest.VideoPID })

	for name, tail := range map[string][]byte{
		"the same times again": mediatest.Film(second(time.Minute)),
		"a little back":        mediatest.Film(second(67 * time.Second)),
		"a little forward":     mediatest.Film(second(71 * time.Second)),
		"hours forward":        mediatest.Film(second(20 * time.Hour)),
		"on other PIDs":        mediatest.Mux(swapped, slices.Values(swap(slices.Collect(mediatest.Units(second(0)))))),
	} {
		t.Run(name, func(t *testing.T) {
			x := serve(t, slices.Concat(mediatest.Film(first), tail))
			s := x.Streams[0]
			if got := discontinuities(x); !slices.Equal(got, []time.Duration{8 * time.Second}) || s.Duration != 12*time.Second {
				t.Fatalf("discontinuities at %v in %v, want one at 8s in 12s", got, s.Duration)
			}
			checkClockGoesForward(t, demux(t, x.bytes[0]))

			got, want := demux(t, x.bytes[0][s.Segments[2].Offset:]), demux(t, tail)
			inSync := got.sounds[0].pts-got.pictures[0].pts == want.sounds[0].pts-want.pictures[0].pts
			if len(got.pictures) != len(want.pictures) || len(got.sounds) != len(want.sounds) || !inSync {
				t.Errorf("%d pictures and %d sounds follow the jump, want %d and %d; in sync: %v",
					len(got.pictures), len(got.sounds), len(want.pictures), len(want.sounds), inSync)
			}
		})
	}
}

func TestATitleMayOutlastTheClock(t *testing.T) {
	const stretch, hours = 250, 30 // a picture each 10 s
	o := options{Duration: hours * time.Hour / stretch, Bitrate: 1, NoAudio: true}
	x := serve(t, edit(o, each(func(u *unit) { u.DTS *= stretch; u.PTS = u.DTS })))
	if d := x.Streams[0].Duration; d != hours*time.Hour || discontinuities(x) != nil {
		t.Errorf("%v, with discontinuities at %v", d, discontinuities(x))
	}
}

func TestAJoinInMidGOPResumesAtAKeyFrame(t *testing.T) {
	o := options{Duration: 4 * time.Second, Bitrate: 100_000}
	x := serve(t, slices.Concat(mediatest.Film(o), edit(o, without(mediatest.VideoPID, 0, time.Second))))
	d := demux(t, x.bytes[0])
	if got := discontinuities(x); !slices.Equal(got, []time.Duration{4 * time.Second}) || len(d.pictures) != 150 {
		t.Errorf("discontinuities at %v, and %d pictures", got, len(d.pictures))
	}
	checkClockGoesForward(t, d)
}

func TestAClockThatJumpsInMidGOPLosesNothing(t *testing.T) {
	x := serve(t, edit(options{}, each(func(u *unit) {
		if u.DTS < ticks(3*time.Second) {
			u.DTS += ticks(time.Hour)
			u.PTS = u.DTS
		}
	})))
	d := demux(t, x.bytes[0])
	if got := discontinuities(x); !slices.Equal(got, []time.Duration{4 * time.Second}) || len(d.pictures) != 300 || len(d.sounds) != 563 {
		t.Errorf("discontinuities at %v, %d pictures and %d sounds", got, len(d.pictures), len(d.sounds))
	}
	checkClockGoesForward(t, d)
}

func TestGapsThatAreNotJumps(t *testing.T) {
	o := options{Duration: 30 * time.Second, Bitrate: 50_000}
	silent := o
	silent.NoAudio = true
	for name, source := range map[string][]byte{
		"a long still over sound": edit(o, without(mediatest.VideoPID, 3*time.Second, 24*time.Second)),
		"a still without sound":   edit(silent, without(mediatest.VideoPID, 3*time.Second, 8*time.Second)),
		"a silence":               edit(o, without(mediatest.AudioPID, 3*time.Second, 24*time.Second)),
	} {
		x := serve(t, source)
		if got := discontinuities(x); got != nil || x.Streams[0].Duration != o.Duration {
			t.Errorf("%s: discontinuities at %v in %v", name, got, x.Streams[0].Duration)
		}
	}
}

func TestOneWildAudioTimestampCostsOneFrame(t *testing.T) {
	x := serve(t, edit(options{}, each(func(u *unit) {
		if u.PID == mediatest.AudioPID && u.PTS == 150*mediatest.AudioTicks {
			u.PTS += ticks(time.Hour)
			u.DTS = u.PTS
		}
	})))
	x.wantWarnings(t, "left out 1 frame")
	d := demux(t, x.bytes[0])
	if len(d.sounds) != 562 {
		t.Errorf("%d sounds, want 562", len(d.sounds))
	}
	checkClockGoesForward(t, d)
}

func TestEveryBlockOpensWithItsKeyFrameAndAPCR(t *testing.T) {
	x := serve(t, mediatest.Film(options{SetsOnce: true, NoDelimiters: true}))
	for _, b := range x.Streams[0].Blocks {
		p := x.bytes[0][b.Offset+2*mpegts.PacketSize:][:mpegts.PacketSize]
		const randomAccessAndPCR = 0x50
		pcr := int64(p[6])<<25 | int64(p[7])<<17 | int64(p[8])<<9 | int64(p[9])<<1 | int64(p[10]>>7)
		if p[5] != randomAccessAndPCR || pcr != ticks(b.Start+9300*time.Millisecond) || !bytes.Contains(p, []byte("\x09\xF0\x00\x00\x00\x01\x67")) {
			t.Errorf("the block at %v opens with %x", b.Start, p[:48])
		}
	}
}
