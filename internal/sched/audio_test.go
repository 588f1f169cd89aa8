package sched

import (
	"math"
	"testing"
	"time"

	"origin/internal/chunks"
)

// track is a flat timeline that is one track of a source.
type track struct {
	*flat
	output  chunks.OutputID
	carrier *flat // whose reads fill it, if another's do
	skipped map[int]bool
}

func (c track) ID() chunks.Stream { return chunks.Stream{Title: c.title, OutputID: c.output} }
func (c track) Skips(n int) bool  { return c.skipped[n] }

func (c track) ReadWith() chunks.Stream {
	if c.carrier != nil {
		return c.carrier.ID()
	}
	return c.ID()
}

// beside gives a viewer audio that its Request did not name.
func (b *bench) beside(video *Flow, c Timeline) *Flow {
	audio := Audio(c)
	audio.Entitle(0)
	video.Pair(audio)
	b.timelines[audio] = c
	return audio
}

func (b *bench) admitSet(r Request) (*Flow, error) {
	return b.Planner.admit(r, b.weigh(r, b.now), b.now)
}

func (b *bench) dub() *flat {
	c := b.title()
	c.bytes = chunkBytes / 2
	return c
}

func TestAudioIsReservedOnlyForReadsOfItsOwn(t *testing.T) {
	for name, c := range map[string]struct {
		audio  func(b *bench, video *flat) Timeline
		needed float64
	}{
		"in the video's chunks": {func(_ *bench, video *flat) Timeline { return video }, 1},
		"filled by the video's reads": {func(_ *bench, video *flat) Timeline {
			return track{flat: video, output: 1, carrier: video}
		}, 1},
		"from another file": {func(b *bench, _ *flat) Timeline { return b.dub() }, 1.5},
	} {
		b := newBench(t, 4)
		title := b.title()
		video := b.admit(title)
		audio := b.beside(video, c.audio(b, title))
		b.get(audio, 0)
		b.get(video, 0, 1)
		b.get(audio, 1)
		b.pass(time.Minute, video, audio)
		b.wantNeeded(name, c.needed)

		for _, ahead := range []int{-3, 0, 1, 8} {
			r := b.ReadFor(audio, audio.timeline, video.next+ahead, 0, b.now)
			if r.ledBy != video || r.reservationTime == 0 {
				t.Errorf("%s: a read %d chunks ahead of the video is not within the viewer's reservation", name, ahead)
			}
		}
		if len(b.flows) != 1 || video.landed != 0 || !video.plays {
			t.Errorf("%s: there are %d flows, and the video jumped to %d", name, len(b.flows), video.landed)
		}
	}
}

func TestAlternateAudioIsReservedWhereOnlyTheVideoIsCached(t *testing.T) {
	b := newBench(t, 4)
	title, disk := b.title(), NewDevice(Spec{Kind: "disk"})
	uncached := &flat{title: title.title, chunks: title.chunks, device: b.device}
	for n := range title.chunks {
		title.elsewhere[n] = Place{Device: disk, Bytes: chunkBytes, Cached: true}
	}
	video := b.admit(title)
	audio := b.beside(video, track{flat: uncached, output: 1, carrier: title})
	b.pass(time.Minute, video, audio)
	b.wantNeeded("in play", 1)
}

func TestAViewerIsAdmittedForItsVideoAndItsAudio(t *testing.T) {
	b := newBench(t, 5)
	admitted := 0
	for range 4 {
		r := Whole(b.title())
		r.Audio = b.dub()
		r.Audio.(*flat).bytes = chunkBytes
		if _, err := b.admitSet(r); err == nil {
			admitted++
		}
	}
	if admitted != 2 {
		t.Errorf("%d viewers of two files each fit a link for five", admitted)
	}
}

func TestTheRungThatSuppliesTheAudioIsCountedOnce(t *testing.T) {
	b := newBench(t, 10)
	low, high := b.dub(), b.title()
	video, err := b.admitSet(Request{Renditions: []Rendition{{Timeline: high}, {Timeline: low}}, Audio: low})
	if err != nil {
		t.Fatal(err)
	}
	b.wantNeeded("before the viewer has chosen", 1.5)
	b.getOf(video, low, 0)
	b.pass(time.Minute, video, video.Audio())
	b.wantNeeded("on the low rung", 0.5)

	b.getOf(video, high, video.next)
	b.pass(time.Minute, video, video.Audio())
	b.wantNeeded("after a step up", 0.5)
	if lent := b.device.lent.bytes / chunkRate; math.Abs(lent-1) > 0.15 {
		t.Errorf("%.2f viewers' worth is lent for the high rung", lent)
	}
}

func TestADubIsReadAhead(t *testing.T) {
	b := newBench(t, 4)
	r := Whole(b.title())
	r.Audio = b.dub()
	video, _ := b.admitSet(r)
	b.getOf(video, r.Renditions[0].Timeline, 0)
	b.get(video.Audio(), 0)
	called := map[*Flow]int{}
	for _, turn := range b.pass(chunkTime) {
		called[turn.Flow] = turn.First
	}
	if called[video] != 1 || called[video.Audio()] != 1 {
		t.Errorf("the turns are for chunk %d of the video and %d of the dub", called[video], called[video.Audio()])
	}
}

func TestAudioKeepsTheReservationWhileAPictureIsHeld(t *testing.T) {
	b := newBench(t, 1)
	title := b.title()
	slides := track{flat: title, skipped: map[int]bool{}}
	for n := 1; n < 40; n++ {
		slides.skipped[n] = true
	}
	video := b.admit(slides)
	audio := b.beside(video, title)
	b.get(video, 0)
	b.pass(3*time.Minute, audio)
	b.wantFull("while the picture was held")
	if b.get(video, 40); video.landed != 0 || audio.enrolled {
		t.Error("the next picture was taken for a seek, or the audio for a viewer")
	}
}

func TestAudioThatOutlastsItsVideoGetsAReservation(t *testing.T) {
	b := newBench(t, 4)
	title := b.title()
	title.chunks = 3
	video := b.admit(title)
	audio := b.beside(video, b.dub())
	b.get(video, 0, 1, 2)
	if b.get(audio, 0, 1, 2); audio.enrolled {
		t.Error("audio that only trails its video counts as a viewer")
	}
	b.pass(2*time.Minute, audio)
	b.wantNeeded("after the video's end", 0.5)
}

func TestAudioAloneHasAReservationUntilItsVideoIsBack(t *testing.T) {
	b := newBench(t, 4)
	title := b.title()
	video := b.admit(title)
	audio := b.beside(video, title)
	b.get(video, 0)
	b.pass(2*time.Minute, audio)
	if b.wantNeeded("with audio alone", 1); video.enrolled || !audio.enrolled {
		t.Fatal("the reservation has not passed to the audio")
	}
	b.get(video, audio.next)
	b.pass(time.Minute, video, audio)
	if b.wantNeeded("with both", 1); !video.enrolled || audio.enrolled {
		t.Error("the reservation has not passed back")
	}
	if b.pass(5 * time.Minute); audio.timeline != nil || len(b.flows) > 0 {
		t.Error("the audio keeps its title in memory after the viewer has gone")
	}
}

func TestVideoAndAudioThatLapseInOnePlanAreBothFreed(t *testing.T) {
	b := newBench(t, 4)
	video := b.admit(b.title())
	b.get(video, 0)
	audio := b.beside(video, b.dub())
	b.get(audio, 0)
	b.readmit(audio, b.now)

	b.Plan(b.now.Add(2 * PauseSilence))
	if len(b.flows) != 0 || video.timeline != nil || audio.timeline != nil {
		t.Errorf("%d flows are left, or one still holds its timeline", len(b.flows))
	}
	b.pass(2 * PauseSilence)
	b.wantNeeded("after both have lapsed", 0)
}
