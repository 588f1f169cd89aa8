package pfp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"origin/internal/chunks"
)

var epoch = time.Unix(1_000_000, 0)

const length = 10 // chunks in a film

func film(title int) chunks.Stream {
	return chunks.Stream{Title: chunks.Title(title), Source: 1, OutputID: chunks.Packaged(1, 0), Chunks: length}
}

func rendition(s chunks.Stream, n int) chunks.Stream {
	s.OutputID = chunks.Packaged(1, n)
	return s
}

// disk stores chunks of one byte as the policy says.
type disk struct {
	*Policy
	size   int
	stored map[chunks.ID]bool
}

func newDisk(size int) *disk { return &disk{New(time.Hour, epoch), size, map[chunks.ID]bool{}} }

// watch has some viewers each read the first chunks of streams that play together.
func (d *disk) watch(viewers, reach int, streams ...chunks.Stream) {
	for range viewers {
		d.Viewed(streams[0])
		for n := range reach {
			for _, s := range streams {
				d.read(s.Chunk(n))
			}
		}
	}
}

func (d *disk) read(id chunks.ID) {
	if d.Reached(id); d.stored[id] {
		return
	}
	if victims, ok := d.Admit(id, int64(len(d.stored)+1-d.size)); ok {
		for _, v := range victims {
			d.Dropped(v)
			delete(d.stored, v)
		}
		d.Stored(id, 1)
		d.stored[id] = true
	}
}

func (d *disk) want(t *testing.T, what string, s chunks.Stream, want int) {
	t.Helper()
	got := 0
	for id := range d.stored {
		if id.Stream == s {
			got++
		}
	}
	if got != want {
		t.Errorf("%d chunks of %s are stored; want %d", got, what, want)
	}
}

func TestAScanDisplacesNothingHot(t *testing.T) {
	for name, order := range map[string]func(i int) int{
		"in turn":           func(i int) int { return i % 5 },
		"one after another": func(i int) int { return i / 6 },
	} {
		for _, reach := range []int{1, length} {
			for _, room := range []int{5, 8} {
				d := newDisk(room * length)
				for i := range 30 {
					d.watch(1, length, film(order(i)))
				}
				for i := range 1000 {
					d.watch(1, reach, film(100+i))
				}
				for title := range 5 {
					d.want(t, "a title watched "+name, film(title), length)
				}
			}
		}
	}
}

func TestALongScanOfAnOldServerDisplacesNothingHot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	d := newDisk(50)
	for range 10_000 {
		d.watch(1, 1, film(int(math.Pow(5000, random.Float64()))))
	}
	for i := range 20_000 {
		d.watch(1, 1, film(-1-i))
	}
	for title := 1; title <= 30; title++ {
		d.want(t, "a hot title", film(title), 1)
	}
}

func TestALukewarmOpeningOutranksAHotEnding(t *testing.T) {
	for reach, lukewarm := range map[int]int{2: 2, length: 0} {
		d := newDisk(length)
		d.watch(1, length, film(1))
		for range 30 {
			d.watch(3, reach, film(1))
			d.watch(1, reach, film(2))
		}
		d.want(t, "the lukewarm title", film(2), lukewarm)
		d.want(t, "the hot title", film(1), length-lukewarm)
	}
}

func TestRenditionsAreValuedApart(t *testing.T) {
	d := newDisk(3 * length)
	usual, rare, audio := film(1), rendition(film(1), 1), rendition(film(1), 2)
	for range 20 {
		d.watch(1, length, rare, audio)
		for range 3 {
			d.watch(3, length, usual, audio)
			d.watch(1, length, film(2))
		}
	}
	d.want(t, "the usual rendition", usual, length)
	d.want(t, "the audio", audio, length)
	d.want(t, "a title that is less watched than the first, but more than its rare rendition", film(2), length)
}

func TestALargeChunkMustBeWorthAllThatItDisplaces(t *testing.T) {
	d := newDisk(0)
	for range 100 {
		for title, viewers := range []int{1, 9, 3} {
			d.watch(viewers, length, film(title))
		}
	}
	cold, hot, newcomer := film(0).Chunk(0), film(1).Chunk(0), film(2).Chunk(0)
	d.Stored(cold, 100)
	d.Stored(hot, 100)
	for _, c := range []struct {
		need int64
		want []chunks.ID
	}{{200, nil}, {201, nil}, {100, []chunks.ID{cold}}} {
		if got, ok := d.Admit(newcomer, c.need); !slices.Equal(got, c.want) || ok != (c.want != nil) {
			t.Errorf("for %d bytes, the victims are %+v, %v; want %+v", c.need, got, ok, c.want)
		}
	}
}

func TestOnlyWhatRisesAndWillBeReachedIsFetchedAhead(t *testing.T) {
	const fallen, rare, rising = 1, 2, 3
	d := newDisk(0)
	d.watch(40, 3, film(fallen))
	for i := range 100 {
		d.watch(1, 3, film(100+i))
	}
	d.watch(2, 3, film(rare))
	d.watch(12, 3, film(rising))
	if _, ended := d.Advance(epoch); !ended {
		t.Error("so many viewings did not end a period")
	}
	if got := d.Ahead(); !slices.Equal(got, []chunks.ID{film(rising).Chunk(2)}) {
		t.Errorf("%+v is fetched; want the rising title, as far as viewers get", got)
	}
	if got := d.Ahead(); len(got) > 0 {
		t.Errorf("%+v is fetched again", got)
	}
	_, early := d.Advance(epoch.Add(time.Minute))
	if _, late := d.Advance(epoch.Add(time.Hour)); early || !late {
		t.Errorf("a quiet period ends after a minute: %v, and after its longest: %v", early, late)
	}
}

// Each title is viewed steadily for a while, and then never again.
func TestTheAuditWritesOffTitlesThatHaveEnded(t *testing.T) {
	d := newDisk(100)
	for i := range 10_000 {
		d.watch(1, 1, film(i/50+i*7%20))
	}
	ended := d.titles[chunks.Title(10_000/50-30)]
	if audited, forecast := d.rate(ended), d.model.Rate(&ended.demand); audited > 0.75*forecast {
		t.Errorf("the audit leaves %g of a forecast of %g", audited, forecast)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	d := newDisk(length)
	d.watch(3, length, film(0))
	for title := range maxUncached + 100 {
		d.Reached(film(1 + title).Chunk(length - 1))
		d.period.note(d.titles[chunks.Title(1+title)])
	}
	for version := range chunks.Source(100) {
		s := film(0)
		s.Source += version
		d.Viewed(s)
	}
	if len(d.titles) != maxUncached+1 || len(d.period.candidates) > maxCandidates || len(d.titles[0].streams) != 2 {
		t.Errorf("it remembers %d titles, %d candidates and %d versions", len(d.titles), len(d.period.candidates), len(d.titles[0].streams))
	}
}

func BenchmarkViewed(b *testing.B) {
	p := New(time.Hour, epoch)
	const titles = 100_000
	for title := range titles {
		p.Stored(film(title).Chunk(0), 1)
	}
	for i := 0; b.Loop(); i++ {
		p.Viewed(film(i * i % titles))
	}
}
