package mediatest

import (
	"iter"
	"math/rand/v2"
	"time"

	"origin/internal/media/mpegts"
)

// A Unit is a PES packet.
type Unit struct {
	PID      mpegts.PID
	StreamID uint8
	PTS, DTS int64 // at 90 kHz, and not yet wrapped
	Untimed  bool
	Key      bool
	Data     []byte
}

// The durations of generated frames, at 90 kHz.
const (
	FrameTicks = 90_000 / FrameRate
	AudioTicks = 90_000 * 1024 / 48_000
)

// Units yields a film's frames in order of time, one to a unit.
func Units(o Options) iter.Seq[Unit] {
	o = o.withDefaults()
	return func(yield func(Unit) bool) {
		g := newGenerator(o)
		start, end := ticks(o.Start), ticks(o.Start+o.Duration)
		for video, audio := start, start; min(video, audio) < end; {
			if video <= audio {
				if !o.NoVideo && !yield(g.frame(video)) {
					return
				}
				video += FrameTicks
				continue
			}
			for i := range o.Languages {
				if !yield(g.sound(i, audio)) {
					return
				}
			}
			audio += AudioTicks
		}
	}
}

type generator struct {
	Options
	rand  *rand.Rand
	noise []byte // without zeros, so that it holds no start code

	frames, gopFrames      int
	frameBytes, soundBytes int
}

func newGenerator(o Options) *generator {
	g := &generator{Options: o, rand: rand.New(rand.NewPCG(o.Seed, 0)), noise: make([]byte, 64<<10)}
	for i := range g.noise {
		g.noise[i] = byte(1 + g.rand.Uint64()%255)
	}

	// Of each packet about 170 bytes are payload, on average.
	perSecond := o.Bitrate / 8 * 170 / mpegts.PacketSize
	audio := min(perSecond/8, 16_000)
	if o.NoVideo {
		audio = min(perSecond, 64_000)
	}
	g.soundBytes = max(audio*AudioTicks/90_000, 8)
	g.frameBytes = max((perSecond-audio*len(o.Languages))/FrameRate, 16)
	g.gopFrames = max(int(o.GOP*FrameRate/time.Second), 1)
	return g
}

// appendNoise appends n bytes, give or take a quarter.
func (g *generator) appendNoise(b []byte, n int) []byte {
	for n += int(g.rand.Uint64()%uint64(n/2+1)) - n/4; n > 0; {
		run := g.noise[g.rand.Uint64()%uint64(len(g.noise)):]
		run = run[:min(n, len(run))]
		b, n = append(b, run...), n-len(run)
	}
	return b
}

// sound returns an ADTS frame of AAC-LC, in stereo at 48 kHz.
func (g *generator) sound(track int, at int64) Unit {
	b := g.appendNoise(make([]byte, 7, 7+g.soundBytes*5/4), g.soundBytes)
	copy(b, []byte{0xFF, 0xF1, 0x4C, 0x80 | byte(len(b)>>11), byte(len(b) >> 3), byte(len(b)<<5) | 0x1F, 0xFC})
	return Unit{PID: AudioPID + mpegts.PID(track), StreamID: mpegts.AudioStream, PTS: at, DTS: at, Key: true, Data: b}
}
