package cachesim

import (
	"bytes"
	"encoding/xml"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"origin/internal/tier/policy"
	"origin/internal/trace"
)

func simulate(t *testing.T, d *Demand, name string, capacity int64) Result {
	t.Helper()
	r, err := d.Run(Options{Policy: name, Capacity: capacity, Period: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// spelled has one viewing a minute, of titles named by single letters.
func spelled(letters string) *Demand {
	var all []trace.Viewing
	for i, title := range strings.Split(letters, "") {
		all = append(all, trace.Viewing{Time: time.Unix(int64(60*i), 0), Title: title, Bytes: 1, Watched: 1})
	}
	return NewDemand(all)
}

func TestBaselinesOnWorkedExamples(t *testing.T) {
	const textbook = "70120304230321201701"
	for _, c := range []struct {
		policy, letters  string
		capacity, misses int64
	}{
		{FIFO, textbook, 3, 15},
		{policy.LRU, textbook, 3, 12},
		{Belady, textbook, 3, 8}, // one fewer than the textbook's, which must store the 4
		{FIFO, "123412512345", 3, 9},
		{FIFO, "123412512345", 4, 10},
		{LFU, "aaabcbca", 2, 5},
		{S3FIFO, "aaabcdefa", 3, 6},    // read twice more, a moves to the main queue
		{S3FIFO, "aabcdefa", 3, 7},     // read once more, it does not
		{S3FIFO, "abcdaefghia", 3, 10}, // back while it is a ghost, it does
	} {
		if got := simulate(t, spelled(c.letters), c.policy, c.capacity); got.MissedBytes != c.misses {
			t.Errorf("%s misses %d of %s in a room of %d; want %d", c.policy, got.MissedBytes, c.letters, c.capacity, c.misses)
		}
	}
}

func TestTheAccountsAddUp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var all []trace.Viewing
	for i := range 1000 {
		title := i/100 + random.IntN(12)
		all = append(all, trace.Viewing{
			Time: time.Unix(int64(60*i), 0), Title: strconv.Itoa(title), Bytes: int64(1 + title*title), Watched: random.Float64(),
		})
	}
	d := NewDemand(all)
	for _, name := range Policies {
		for _, capacity := range []int64{1, 300, d.bytes} {
			r := simulate(t, d, name, capacity)
			ahead := r.ArchiveBytes - r.MissedBytes
			if r != simulate(t, d, name, capacity) || r.Requests != len(all) ||
				r.MissedBytes > r.RequestedBytes || r.WrittenBytes > r.ArchiveBytes || r.AheadUsedBytes > ahead {
				t.Errorf("%+v does not add up, or differs the second time", r)
			}
			if capacity == d.bytes && name != policy.Paper && r.ArchiveBytes > d.bytes {
				t.Errorf("%+v read something twice, with room for all", r)
			}
		}
	}
}

func TestFetchingAheadCountsAsArchiveBytes(t *testing.T) {
	var all []trace.Viewing
	for i, watched := range []float64{0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.5} {
		all = append(all, trace.Viewing{Time: time.Unix(int64(600*i), 0), Title: "premiere", Bytes: 3200, Watched: watched})
	}
	for _, name := range []string{policy.PFP, policy.Paper} {
		r := simulate(t, NewDemand(all), name, 3200)
		if r.ArchiveBytes-r.MissedBytes != 2400 || r.AheadUsedBytes != 800 || r.WrittenBytes != 3200 {
			t.Errorf("got %+v; want three quarters fetched ahead, and one of them used", r)
		}
	}
}

func TestCapacity(t *testing.T) {
	d := &Demand{bytes: 2000}
	for text, want := range map[string]int64{
		"105": 105, "1.5kB": 1500, "2 KiB": 2048, "2.5 %": 50, "0.001%": 1,
		"0": 0, "-1": 0, "050": 0, "10G": 0, "0%": 0, "101%": 0, "NaN%": 0,
	} {
		var c Capacity
		if err := c.UnmarshalText([]byte(text)); (err != nil) != (want == 0) || err == nil && c.For(d) != want {
			t.Errorf("%q gives %d, %v; want %d", text, c.For(d), err, want)
		}
	}
}

func TestTheMissCurveFallsFromLeftToRight(t *testing.T) {
	d := spelled("abcabcabdabcabe")
	results, err := d.Sweep([]string{policy.LRU, Belady}, []int64{1, 4}, Options{})
	var out bytes.Buffer
	if err == nil {
		err = Report{Demand: d, Results: results}.WriteSVG(&out)
	}
	var picture struct {
		Curves []struct {
			Name   string `xml:"text"`
			Points []struct {
				X float64 `xml:"cx,attr"`
				Y float64 `xml:"cy,attr"`
			} `xml:"circle"`
		} `xml:"g"`
	}
	if err == nil {
		err = xml.Unmarshal(out.Bytes(), &picture)
	}
	if err != nil || len(picture.Curves) != 2 {
		t.Fatalf("got %v and %s", err, &out)
	}
	for _, c := range picture.Curves {
		if p := c.Points; len(p) != 2 || p[0].X != left || p[1].X != right || p[0].Y < top || p[1].Y <= p[0].Y || p[1].Y > bottom {
			t.Errorf("%s is drawn through %v", c.Name, p)
		}
	}
}
