package mpegts

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"
)

func write(f func(w *Writer)) (out []byte) {
	w := NewWriter(make([]byte, 2*PacketSize), func(b []byte) error {
		out = append(out, b...)
		return nil
	})
	f(w)
	_ = w.Flush()
	return out
}

func TestPESPacketsOfEverySizeComeBack(t *testing.T) {
	for size := 1; size < 3*PacketSize; size++ {
		want := PESHeader{StreamID: VideoStream, Size: size, Timed: true, PTS: 1<<33 - 1, DTS: 1<<33 - 1 - int64(size%2)}
		payload := bytes.Repeat([]byte{byte(size)}, size)
		ts := write(func(w *Writer) {
			w.WritePES(&Output{PID: 0x100, Counter: 15}, want, Signals{RandomAccess: size%3 > 0, HasPCR: size%3 > 1}, payload)
		})

		var u Unpacker
		var got []byte
		var events Event
		for p := range slices.Chunk(ts, PacketSize) {
			data, event := u.Unpack((*Packet)(p), 0)
			got, events = append(got, data...), events|event
		}
		if u.Header != want || !bytes.Equal(got, payload) || events != Began || len(ts) > MaxPESSize(size) {
			t.Fatalf("size %d: %d bytes came back from %d, with %+v and events %b", size, len(got), len(ts), u.Header, events)
		}
	}
}

func TestAPESHeaderMaySpanPackets(t *testing.T) {
	want := PESHeader{StreamID: AudioStream, Size: 1, Timed: true, PTS: 7, DTS: 5}
	var u Unpacker
	var got []byte
	ts := write(func(w *Writer) {
		out := &Output{PID: 0x100}
		for i, b := range append(want.append(nil), 42) {
			adapt(w.packet(out, i == 0), nil, 1)[0] = b
		}
	})
	for p := range slices.Chunk(ts, PacketSize) {
		data, _ := u.Unpack((*Packet)(p), 0)
		got = append(got, data...)
	}
	if u.Header != want || !bytes.Equal(got, []byte{42}) {
		t.Errorf("got %+v and %v", u.Header, got)
	}
}

func TestThePATIsTheOneEveryMuxerWrites(t *testing.T) {
	want := []byte{0, 0xB0, 0x0D, 0, 1, 0xC1, 0, 0, 0, 1, 0xF0, 0, 0x2A, 0xB1, 0x04, 0xB2}
	if got := (PAT{{Number: 1, PMT: 0x1000}}).Section(); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

var longPMT = PMT{
	Program: 3, PCR: 0x44, Descriptors: Descriptors{}.With(0x80, string(make([]byte, 255))),
	Streams: []Stream{{Type: 0x0F, PID: 0x44, Descriptors: Descriptors{}.With(LanguageTag, "eng\x00")}},
}

func TestASectionIsTakenOnlyIfWhole(t *testing.T) {
	good := write(func(w *Writer) { w.WriteSection(&Output{PID: 0x20}, longPMT.Section()) })
	damaged := bytes.Clone(good)
	damaged[100]++

	var r SectionReader
	var got []PMT
	for p := range slices.Chunk(slices.Concat(good[PacketSize:], damaged, good[:PacketSize], good), PacketSize) {
		r.Read((*Packet)(p), func(section []byte) {
			pmt, _ := ParsePMT(section)
			got = append(got, pmt)
		})
	}
	if !reflect.DeepEqual(got, []PMT{longPMT}) {
		t.Errorf("got %+v, want the table once", got)
	}
}

// offsets returns where a Reader started at from finds packets.
func offsets(t *testing.T, file []byte, from int64, stride int) (list []int64, detected int) {
	r := NewReader(bytes.NewReader(file[from:]), from, int64(len(file))-from, stride)
	defer r.Release()
	r.Expected = []PID{0x20}
	var sections SectionReader
	var u Unpacker
	for {
		p, offset, err := r.Next()
		if errors.Is(err, ErrEnd) {
			return list, r.Stride()
		}
		if err != nil || !bytes.HasPrefix(file[offset:], p[:]) {
			t.Fatalf("at %d: %v", offset, err)
		}
		u.Unpack(p, offset)
		sections.Read(p, func([]byte) {})
		list = append(list, offset)
	}
}

// A Reader started at any packet must find the packets after it.
func FuzzReader(f *testing.F) {
	table := write(func(w *Writer) { w.WriteSection(&Output{PID: 0x20}, longPMT.Section()) })
	f.Add(slices.Concat([]byte("junk"), table, table, table[:50], table, []byte("GG"), table))
	f.Fuzz(func(t *testing.T, file []byte) {
		want, stride := offsets(t, file, 0, 0)
		for i, from := range want[:min(len(want), 20)] {
			if got, _ := offsets(t, file, from, stride); !slices.Equal(got, want[i:]) {
				t.Fatalf("from %d: packets at %v, want %v", from, got, want[i:])
			}
		}
	})
}

// A table that parses must come back the same from its encoding.
func FuzzTables(f *testing.F) {
	f.Add(longPMT.Section())
	f.Add(PAT{{Number: 1, PMT: 0x20}}.Section())
	f.Fuzz(func(t *testing.T, section []byte) {
		if pat, ok := ParsePAT(section); ok {
			if again, _ := ParsePAT(pat.Section()); !slices.Equal(again, pat) {
				t.Errorf("got %v, want %v", again, pat)
			}
		}
		if pmt, ok := ParsePMT(section); ok {
			pmt.Descriptors.Find(LanguageTag)
			if again, _ := ParsePMT(pmt.Section()); !reflect.DeepEqual(again, pmt) {
				t.Errorf("got %v, want %v", again, pmt)
			}
		}
	})
}
