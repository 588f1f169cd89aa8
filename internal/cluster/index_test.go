package cluster

import (
	"bytes"
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/catalog"
	"origin/internal/cluster/rpc"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

// borrowingFrom returns a node for which another, that responds by lend, owns every index.
func borrowingFrom(t *testing.T, lend func(context.Context, indexRequest) (indexResponse, error)) *Cluster {
	endpoint := rpc.NewEndpoint("default", "secret", nil, time.Minute)
	t.Cleanup(endpoint.Close)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, message, err := endpoint.Accept(w, r, "http://"+r.Host)
		if err == nil {
			err = rpc.Respond(r.Context(), w, message, lend)
		}
		if err != nil {
			t.Error(err)
		}
	}))
	t.Cleanup(server.Close)
	owner := Member{URL: server.URL, Weight: 1}
	c := new(Cluster)
	c.metrics = newMetrics(prometheus.NewRegistry(), c)
	c.members.view.Store(newView([]node{{owner, newPeer(owner, endpoint)}}))
	return c
}

func TestABorrowerTakesFromAnEarlierReleaseOnlyWhatStillHolds(t *testing.T) {
	stored, err := os.ReadFile("../packager/testdata/mp4.r1.index")
	released := new(media.Index)
	if err == nil {
		err = released.UnmarshalBinary(stored)
	}
	if err != nil {
		t.Fatal(err)
	}
	current := *released
	current.Facts = media.Facts
	const vp9 = "the video is VP9, which HLS players do not take in MPEG-TS; convert it with: ffmpeg"

	for name, test := range map[string]struct {
		facts          int
		response       indexResponse
		taken, refused bool // with neither, the borrower reads the source itself
	}{
		"a released index for a plain loan": {response: indexResponse{Index: released}, taken: true},
		"a released index for an upgrade":   {facts: media.Facts, response: indexResponse{Index: released}},
		"a current index for an upgrade":    {facts: media.Facts, response: indexResponse{Index: &current}, taken: true},
		"the release's refusal of VP9":      {response: indexResponse{Unplayable: vp9}},
		"the release's refusal of no video": {response: indexResponse{Unplayable: "the file is empty"}, refused: true},
		"a current refusal of VP9":          {response: indexResponse{Unplayable: vp9, Facts: media.Facts}, refused: true},
	} {
		var requests atomic.Int64
		c := borrowingFrom(t, func(_ context.Context, req indexRequest) (indexResponse, error) {
			if requests.Add(1); req.Facts != test.facts || req.KnownFacts != media.Facts {
				t.Errorf("%s: the request is %+v", name, req)
			}
			return test.response, nil
		})
		index, err := c.Borrow(t.Context(), catalog.Loan{Key: "a.mp4", Facts: test.facts}, func() bool { return true })
		if (index != nil) != test.taken || (err != nil) != test.refused || requests.Load() != 1 {
			t.Errorf("%s: taken %v, error %v, after %d requests", name, index != nil, err, requests.Load())
		}
	}
}

func TestTheFirstReleaseIsLentOnlyWhatItCanServe(t *testing.T) {
	build := func(source []byte) *media.Index {
		x, err := packager.Build(media.ReaderAt(bytes.NewReader(source), int64(len(source))))
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	short := mediatest.Options{Duration: 2 * time.Second}
	beyondTS := build(mediatest.Matroska{}.Film(short))
	beyondTS.Streams = append(beyondTS.Streams, media.Stream{NoTS: true})
	released := build(mediatest.Matroska{StartCodes: true}.Film(short))
	released.Facts = 0

	for name, test := range map[string]struct {
		index *media.Index
		lent  bool
	}{
		"MPEG-TS":                        {build(mediatest.Film(short)), true},
		"Matroska":                       {build(mediatest.Matroska{}.Film(short)), true},
		"Matroska with start codes":      {build(mediatest.Matroska{StartCodes: true}.Film(short)), false},
		"its own index of that":          {released, true},
		"audio that MPEG-TS cannot hold": {beyondTS, false},
	} {
		if first, current := canServe(0, test.index), canServe(media.Facts, test.index); first != test.lent || !current {
			t.Errorf("%s: lent to the first release %v, and to this one %v", name, first, current)
		}
	}
}
