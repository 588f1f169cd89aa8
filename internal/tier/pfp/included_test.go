package pfp

import (
	"math"
	"testing"

	"origin/internal/chunks"
)

// watchFiles has some viewers each play several files of one title together.
func (d *disk) watchFiles(viewers int, files ...chunks.Stream) {
	for range viewers {
		d.Viewed(files[0])
		for _, s := range files[1:] {
			d.Included(s)
		}
		for n := range length {
			for _, s := range files {
				d.read(s.Chunk(n))
			}
		}
	}
}

func TestEachFileOfAViewingEarnsItsPlaceByItsOwnDemand(t *testing.T) {
	d := newDisk(3 * length)
	video, popularDub, rareDub, other := film(1), film(2), film(3), film(4)
	for range 50 {
		d.watchFiles(7, video, popularDub)
		d.watchFiles(1, video, rareDub)
		d.watchFiles(4, other)
	}
	d.want(t, "the video", video, length)
	d.want(t, "the popular dub", popularDub, length)
	d.want(t, "the rare dub", rareDub, 0)
	d.want(t, "another title", other, length)

	if got := d.model.Clock(); got != 600 {
		t.Errorf("600 viewings count as %d", got)
	}
	if got := d.Summary(video.Title).Viewings / d.Summary(other.Title).Viewings; math.Abs(got-2) > 0.1 {
		t.Errorf("a title with twice the viewers has %.2f times the viewings", got)
	}
	if began, included := d.Entries(popularDub.Title); began != 0 || included != 350 {
		t.Errorf("%d viewings began on the dub, and %d came to it", began, included)
	}
}

func TestACrowdThatStepsUpTogetherIsNoMoreThanAllViewings(t *testing.T) {
	d := newDisk(length)
	low, high := film(1), film(2)
	for range 1000 {
		d.Viewed(low)
	}
	for range 1000 {
		d.Included(high)
	}
	if got, most := d.Summary(high.Title), d.Summary(low.Title); got.Level > 1.01*most.Level || got.Viewings > 1.01*most.Viewings {
		t.Errorf("the higher rung has %+v, and the one that all began on %+v", got, most)
	}
	data, err := d.History(func() {}).MarshalBinary()
	if err != nil || new(History).UnmarshalBinary(data) != nil {
		t.Error("the history cannot be read back")
	}
}
