package packager_test

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media/mediatest"
	"origin/internal/media/mpegts"
)

// Blocks depend on samples alone, so however a film is wrapped, it must give
// the very bytes that its tidy form gives.
func TestUntidyWrappingsGiveTheSameStream(t *testing.T) {
	o := options{Duration: 7 * time.Second, Bitrate: 200_000}
	film, pmt := mediatest.Film(o), mediatest.PMT(o)
	want := serve(t, film).bytes[0]
	tables, body := film[:2*mpegts.PacketSize], film[2*mpegts.PacketSize:]
	pat := tables[:mpegts.PacketSize]
	half := len(body) / mpegts.PacketSize / 2 * mpegts.PacketSize

	with := func(change func(*options)) []byte {
		o := o
		change(&o)
		return mediatest.Film(o)
	}
	declaring := func(s ...mpegts.Stream) []byte {
		pmt := pmt
		pmt.Streams = append(s, pmt.Streams...)
		return mediatest.Mux(pmt, mediatest.Units(o))
	}
	afterEvery := func(n int, extra func(p []byte) []byte) []byte {
		return repacket(film, func(i int, p []byte) []byte {
			if i%n == n-1 {
				return slices.Concat(p, extra(p))
			}
			return p
		})
	}
	null := append([]byte{0x47, 0x1F, 0xFF, 0x10}, make([]byte, 184)...)
	long := pmt
	long.Descriptors = long.Descriptors.With(0x80, strings.Repeat("x", 250)).With(0x81, strings.Repeat("y", 250))
	private := mediatest.PMT(o)
	private.Streams[1].Type = 0x06
	radio := mpegts.PMT{Program: 7, Streams: []mpegts.Stream{{Type: 0x0F, PID: mediatest.AudioPID}}}
	silent := mpegts.PMT{Program: 8, Streams: []mpegts.Stream{{Type: 0x1B, PID: 0x500}}}
	lagging := func(pid mpegts.PID, lag time.Duration) []byte {
		due := func(u unit) int64 {
			if u.PID == pid {
				return u.DTS + ticks(lag)
			}
			return u.DTS
		}
		return edit(o, func(units []unit) []unit {
			slices.SortStableFunc(units, func(a, b unit) int { return cmp.Compare(due(a), due(b)) })
			return units
		})
	}

	for _, c := range []struct {
		name     string
		source   []byte
		warnings []string
	}{
		{"192-byte packets", repacket(film, func(_ int, p []byte) []byte { return append([]byte{0, 1, 2, 3}, p...) }), nil},
		{"204-byte packets", afterEvery(1, func([]byte) []byte { return noise(16) }), nil},
		{"junk first", slices.Concat(noise(300_000), film), []string{"skipped 300000 bytes"}},
		{"junk between packets", afterEvery(50, func([]byte) []byte { return noise(333) }), []string{"skipped"}},
		{"junk of sync bytes", afterEvery(50, func([]byte) []byte { return bytes.Repeat([]byte{0x47}, 100) }), []string{"skipped"}},
		{"lone packets amid junk", slices.Concat(film[:half], repacket(film[half:], func(_ int, p []byte) []byte { return append(p, 0, 0, 0) })), []string{"skipped"}},
		{"cut packets", afterEvery(50, func([]byte) []byte { return null[:100] }), []string{"skipped"}},
		{"a cut last packet", slices.Concat(film, body[:100]), []string{"skipped 100 bytes"}},
		{"null padding", afterEvery(3, func([]byte) []byte { return null }), nil},
		{"duplicate packets", afterEvery(7, func(p []byte) []byte { return p }), nil},
		{"counters that never advance", repacket(film, func(_ int, p []byte) []byte { p[3] &^= 0x0F; return p }), nil},
		{"late tables", slices.Concat(body[:half], tables, body[half:]), nil},
		{"the PMT before the PAT", slices.Concat(tables[mpegts.PacketSize:], pat, body), nil},
		{"a NIT first", slices.Concat(section(0, mpegts.PAT{{PMT: 0x10}, {Number: 1, PMT: mediatest.PMTPID}}.Section()), film[mpegts.PacketSize:]), nil},
		{"a PMT that spans packets", mediatest.Mux(long, mediatest.Units(o)), nil},
		{"several programs", slices.Concat(
			section(0, mpegts.PAT{{Number: 7, PMT: 0x30}, {Number: 8, PMT: 0x31}, {Number: 1, PMT: mediatest.PMTPID}}.Section()),
			section(0x30, radio.Section()), section(0x31, silent.Section()), film[mpegts.PacketSize:],
		), []string{"3 programs, and only number 1"}},
		{"an empty first audio track", declaring(mpegts.Stream{Type: 0x0F, PID: 0x500}), []string{"track 2 (AAC) is declared but has no frames"}},
		{"a track that is not supported", declaring(mpegts.Stream{Type: 0x82, PID: 0x500}), []string{"PID 1280 (DTS) is left out; an origin with ffmpeg adds AAC"}},
		{"audio declared as private data", mediatest.Mux(private, mediatest.Units(o)), nil},
		{"audio far behind the video", lagging(mediatest.AudioPID, 3*time.Second), nil},
		{"audio far ahead of the video", lagging(mediatest.VideoPID, 3*time.Second), nil},
		{"frames that straddle PES packets", mediatest.Mux(pmt, rechunk(mediatest.Units(o), 101)), nil},
		{"many frames in a PES packet", mediatest.Mux(pmt, rechunk(mediatest.Units(o), 5000)), nil},
		{"PES packets without timestamps", edit(o, each(func(u *unit) { u.Untimed = u.DTS%(8*mediatest.FrameTicks) != 0 })), nil},
		{"no access unit delimiters", with(func(o *options) { o.NoDelimiters = true }), nil},
		{"parameter sets sent once", with(func(o *options) { o.SetsOnce = true }), nil},
		{"a 33-bit wrap", edit(o, each(func(u *unit) { u.DTS += 1<<33 - ticks(3*time.Second); u.PTS = u.DTS })), nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			x := serve(t, c.source)
			x.wantWarnings(t, c.warnings...)
			if !bytes.Equal(x.bytes[0], want) {
				t.Errorf("the stream of %d bytes differs from the tidy film's of %d", len(x.bytes[0]), len(want))
			}
		})
	}
}

func TestKeyFramesAreFoundInTheBitstream(t *testing.T) {
	noRecoveryPoints := each(func(u *unit) { u.Data = bytes.Replace(u.Data, []byte("\x00\x00\x00\x01\x06\x06\x01\xC4\x80"), nil, 1) })
	for name, source := range map[string][]byte{
		"recovery points":           mediatest.Film(options{RecoveryPoints: true, SetsOnce: true}),
		"bare intra pictures":       edit(options{RecoveryPoints: true}, noRecoveryPoints),
		"fields":                    mediatest.Film(options{Fields: true}),
		"fields without delimiters": mediatest.Film(options{Fields: true, NoDelimiters: true, RecoveryPoints: true}),
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, source).Streams[0]
			if len(s.Blocks) != 6 || s.Tracks[0].FrameRate != 25 || s.Tracks[0].Height != 352 {
				t.Fatalf("%d blocks of %+v", len(s.Blocks), s.Tracks[0])
			}
			for _, b := range s.Blocks {
				if !b.Key || b.Pictures != 50 || b.Duration != 2*time.Second {
					t.Errorf("the block at %v has %d pictures in %v", b.Start, b.Pictures, b.Duration)
				}
			}
		})
	}
}

func TestAStartInMidGOPIsServedFromTheFirstKeyFrame(t *testing.T) {
	x := serve(t, edit(options{}, without(mediatest.VideoPID, 0, time.Second)))
	x.wantWarnings(t, "left out 25 pictures", "left out 94 frames")
	d := demux(t, x.bytes[0])
	if x.Lead != 2*time.Second || x.FirstPTS != d.pictures[0].pts {
		t.Errorf("play time begins %v into the source, at timestamp %d", x.Lead, x.FirstPTS)
	}
	if lag := d.sounds[0].pts - d.pictures[0].pts; len(d.pictures) != 250 || lag < 0 || lag > mediatest.AudioTicks {
		t.Errorf("%d pictures, with the sound starting %d ticks after", len(d.pictures), lag)
	}
}

func TestLostPacketsCostOnlyTheirFrames(t *testing.T) {
	o := options{Bitrate: 1_000_000}
	film := mediatest.Film(o)
	seen := map[mpegts.PID]int{}
	x := serve(t, repacket(film, func(_ int, b []byte) []byte {
		if p := (*mpegts.Packet)(b); !p.Starts() {
			if seen[p.PID()]++; seen[p.PID()] == 100 {
				return nil
			}
		}
		return b
	}))
	x.wantWarnings(t, "track 1 (H.264): packets are missing", "track 2 (AAC): packets are missing", "in no usable frame")

	got, want := demux(t, x.bytes[0]), demux(t, film)
	if len(got.pictures) != len(want.pictures) || len(got.sounds) != len(want.sounds)-1 {
		t.Fatalf("%d of %d pictures and %d of %d sounds", len(got.pictures), len(want.pictures), len(got.sounds), len(want.sounds))
	}
	for _, s := range got.sounds {
		if !bytes.Equal(s.data, want.sounds[(s.pts-ticks(10*time.Second))/mediatest.AudioTicks].data) {
			t.Fatalf("the sound at %d is not the source's", s.pts)
		}
	}
}
