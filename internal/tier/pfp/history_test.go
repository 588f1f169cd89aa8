package pfp

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"slices"
	"testing"
	"time"
)

// past is the demand that testdata/demand.v1 was saved after.
func past() *disk {
	d := newDisk(0)
	for range 5 {
		d.watch(4, 3, film(1))
		d.watch(1, length, rendition(film(1), 1))
		d.watch(1, 1, film(2))
	}
	return d
}

func restored(data []byte) (*Policy, error) {
	var h History
	if err := h.UnmarshalBinary(data); err != nil {
		return nil, err
	}
	p := New(time.Hour, epoch)
	p.Stored(film(1).Chunk(0), 1)
	p.Stored(film(2).Chunk(0), 1)
	p.Restore(&h)
	return p, nil
}

func fixture(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/demand.v1")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestHistoryGivesTheSameValuesAgain(t *testing.T) {
	before := past()
	data, err := before.History(func() {}).MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	after, err := restored(data)
	if err != nil {
		t.Fatal(err)
	}
	for id, title := range before.titles {
		for _, s := range title.streams {
			for n := range uint32(length) {
				if got, want := after.value(after.titles[id].stream(s.id), n), before.value(s, n); got != want {
					t.Errorf("chunk %d of %+v is worth %v; want %v", n, s.id, got, want)
				}
			}
		}
	}
}

func TestFormat1StillOpens(t *testing.T) {
	p, err := restored(fixture(t))
	if err != nil {
		t.Fatal(err)
	}
	least, _ := p.Least()
	viewings, share := p.Summary(1).Viewings, p.titles[1].stream(film(1)).share()
	if least.Title != 2 || math.Round(viewings) != 25 || math.Abs(share-0.53) > 0.01 || p.packaged.at(9, length) != 9.0/32 {
		t.Errorf("the least is title %d; title 1 has %v viewings, %v of them in its first rendition; %v reach the end",
			least.Title, viewings, share, p.packaged.at(9, length))
	}
}

func TestDamageIsNoticed(t *testing.T) {
	data := fixture(t)
	for at := 0; at < len(data); at += 37 {
		flipped := slices.Clone(data)
		flipped[at] ^= 4
		for _, damaged := range [][]byte{flipped, data[:at]} {
			if _, err := restored(damaged); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", at)
			}
		}
	}
}

func FuzzHistory(f *testing.F) {
	data := fixture(f)
	f.Add(data[:len(data)-crc32.Size])
	f.Fuzz(func(t *testing.T, body []byte) {
		p, err := restored(binary.LittleEndian.AppendUint32(slices.Clip(body), crc32.ChecksumIEEE(body)))
		if err != nil {
			return
		}
		p.Viewed(film(1))
		p.Ahead()
		if value := p.ranked.Least().Value(); !(value >= 0) {
			t.Errorf("a chunk is worth %v", value)
		}
	})
}

func TestKeepAllSparesTitlesWhoseChunksAreFoundLate(t *testing.T) {
	p := New(time.Hour, epoch)
	p.KeepAll(true)
	p.Viewed(film(1))
	for title := range maxUncached + 9 {
		p.title(film(title + 2).Title)
	}
	p.Stored(film(1).Chunk(0), 1)
	if p.KeepAll(false); p.Forecast(film(1).Title) == 0 || len(p.titles) != maxUncached+1 {
		t.Errorf("%d titles are known, and the cached one's forecast is %v", len(p.titles), p.Forecast(film(1).Title))
	}
}
