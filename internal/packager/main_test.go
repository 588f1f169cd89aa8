package packager_test

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	oracle "github.com/bluenviron/mediacommon/v2/pkg/formats/mpegts"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/mpegts/codecs"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/media/mpegts"
	"origin/internal/packager"
)

type (
	options = mediatest.Options
	unit    = mediatest.Unit
)

// failer is what *testing.T and *rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// A title is a source's index, as it comes back from storage, and its streams.
type title struct {
	*media.Index
	bytes [][]byte
	cmaf  []rendition
}

// serve indexes and packages a source, and checks what must hold for any.
func serve(t failer, source []byte) title {
	t.Helper()
	x, err := packager.Build(media.Bytes(source))
	if err != nil {
		t.Fatalf("Build: %v", err)
	}
	return serveIndex(t, x, source)
}

func serveIndex(t failer, built *media.Index, source []byte) title {
	t.Helper()
	stored, _ := built.MarshalBinary()
	x := title{Index: new(media.Index)}
	if err := x.UnmarshalBinary(stored); err != nil {
		t.Fatalf("UnmarshalBinary: %v", err)
	}
	x.cmaf = muxCMAF(t, x.Index, source)
	for i := range x.TSStreams() {
		s := &x.Streams[i]
		whole := pack(t, x.Index, source, i, 0, len(s.Blocks))
		if int64(len(whole)) != s.Size {
			t.Fatalf("stream %d has %d bytes, and the index says %d", i, len(whole), s.Size)
		}
		for n, b := range s.Blocks {
			if !bytes.Equal(pack(t, x.Index, source, i, n, n+1), whole[b.Offset:][:b.Size]) {
				t.Fatalf("block %d of stream %d differs when made alone", n, i)
			}
		}
		checkSpans(t, s, s.Segments, s.Size)
		checkSpans(t, s, s.Chunks, media.MaxChunk)
		checkPackets(t, s, whole)
		x.bytes = append(x.bytes, whole)
	}
	return x
}

func pack(t failer, x *media.Index, source []byte, stream, first, end int) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := packager.WriteTS(&b, x, media.Bytes(source), stream, first, end); err != nil {
		t.Fatalf("Package: %v", err)
	}
	return b.Bytes()
}

func checkSpans(t failer, s *media.Stream, spans []media.Span, limit int64) {
	t.Helper()
	var next media.Span
	for _, span := range spans {
		if span.First != next.First || span.Offset != next.Offset || span.Start != next.Start || span.Size > limit || span.Duration <= 0 {
			t.Fatalf("span %+v, want one of up to %d bytes from %+v", span, limit, next)
		}
		next = media.Span{First: span.End, Offset: span.Offset + span.Size, Start: span.Start + span.Duration}
	}
	if next.First != len(s.Blocks) || next.Offset != s.Size || next.Start != s.Duration {
		t.Fatalf("the spans end at %+v, before the stream does", next)
	}
}

// checkPackets checks that each block is tables and then whole PES packets, and
// that counters run on from block to block.
func checkPackets(t failer, s *media.Stream, whole []byte) {
	t.Helper()
	counters := map[mpegts.PID]uint8{}
	for n, b := range s.Blocks {
		var seen []mpegts.PID
		for _, p := range packets(whole[b.Offset:][:b.Size]) {
			pid := p.PID()
			if p[0] != 0x47 || p.Counter() != counters[pid]%16 {
				t.Fatalf("block %d: the sync byte or the counter of PID %d is wrong", n, pid)
			}
			counters[pid]++
			if slices.Contains(seen, pid) {
				continue
			}
			if !p.Starts() || len(seen) == 0 && pid != mpegts.PATPID || len(seen) == 1 && !p.StartsPMT() {
				t.Fatalf("block %d: PID %d starts badly, after %v", n, pid, seen)
			}
			seen = append(seen, pid)
		}
	}
}

func packets(ts []byte) (list []*mpegts.Packet) {
	for p := range slices.Chunk(ts, mpegts.PacketSize) {
		list = append(list, (*mpegts.Packet)(p))
	}
	return list
}

// wantWarnings checks that there is one warning for each phrase, and no other.
func (x title) wantWarnings(t *testing.T, phrases ...string) {
	t.Helper()
	if !slices.EqualFunc(x.Warnings, phrases, strings.Contains) {
		t.Errorf("warnings %q, want %q", x.Warnings, phrases)
	}
}

// A demuxed is what an independent reader finds in H.264 and AAC.
type demuxed struct {
	pictures []picture
	sounds   []sound
}

type picture struct {
	pts, dts int64
	units    [][]byte
}

type sound struct {
	pts  int64
	data []byte
}

func demux(t *testing.T, ts []byte) (d demuxed) {
	t.Helper()
	r := oracle.Reader{R: bytes.NewReader(ts)}
	if err := r.Initialize(); err != nil {
		t.Fatal(err)
	}
	r.OnDecodeError(func(err error) { t.Errorf("demux: %v", err) })
	for _, track := range r.Tracks() {
		switch track.Codec.(type) {
		case *codecs.H264:
			r.OnDataH264(track, func(pts, dts int64, units [][]byte) error {
				d.pictures = append(d.pictures, picture{pts, dts, units})
				return nil
			})
		case *codecs.MPEG4Audio:
			r.OnDataMPEG4Audio(track, func(pts int64, frames [][]byte) error {
				for i, f := range frames {
					d.sounds = append(d.sounds, sound{pts + int64(i)*mediatest.AudioTicks, f})
				}
				return nil
			})
		}
	}
	for {
		if err := r.Read(); errors.Is(err, io.EOF) {
			return d
		} else if err != nil {
			t.Fatal(err)
		}
	}
}

// edit returns a film whose units have been through change.
func edit(o options, change func([]unit) []unit) []byte {
	return mediatest.Mux(mediatest.PMT(o), slices.Values(change(slices.Collect(mediatest.Units(o)))))
}

// each makes a change for edit that alters units one by one.
func each(change func(*unit)) func([]unit) []unit {
	return func(units []unit) []unit {
		for i := range units {
			change(&units[i])
		}
		return units
	}
}

// without makes a change for edit that removes a PID's units in [from, to).
func without(pid mpegts.PID, from, to time.Duration) func([]unit) []unit {
	return func(units []unit) []unit {
		return slices.DeleteFunc(units, func(u unit) bool { return u.PID == pid && u.DTS >= ticks(from) && u.DTS < ticks(to) })
	}
}

// rechunk cuts each PID's stream into PES packets of size bytes, wherever its
// frames begin. Each has the stamp of the first frame that begins in it.
func rechunk(units iter.Seq[unit], size int) iter.Seq[unit] {
	var chunks []*unit
	open := map[mpegts.PID]*unit{}
	for u := range units {
		begins := 0
		if u.PID == mediatest.VideoPID {
			begins = 1 // after the spare zero of a long start code
		}
		for i, b := range u.Data {
			c := open[u.PID]
			if c == nil || len(c.Data) == size {
				c = &unit{PID: u.PID, StreamID: u.StreamID, Untimed: true}
				open[u.PID], chunks = c, append(chunks, c)
			}
			if i == begins && c.Untimed {
				c.PTS, c.DTS, c.Untimed = u.PTS, u.DTS, false
			}
			c.Data = append(c.Data, b)
		}
	}
	return func(yield func(unit) bool) {
		for _, c := range chunks {
			if !yield(*c) {
				return
			}
		}
	}
}

// repacket returns what change makes of each of a film's packets.
func repacket(film []byte, change func(i int, p []byte) []byte) (out []byte) {
	for i, p := range packets(film) {
		out = append(out, change(i, bytes.Clone(p[:]))...)
	}
	return out
}

// section returns a table as packets.
func section(pid mpegts.PID, table []byte) (out []byte) {
	w := mpegts.NewWriter(make([]byte, mpegts.PacketSize), func(b []byte) error {
		out = append(out, b...)
		return nil
	})
	w.WriteSection(&mpegts.Output{PID: pid}, table)
	_ = w.Flush()
	return out
}

func ticks(d time.Duration) int64 { return d.Microseconds() * 9 / 100 }

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}
