package cyclesim

import (
	"time"

	"origin/internal/sched"
)

// Download is a client that takes an object of the first device at some rate.
type Download struct {
	Arrives time.Duration
	Size    int64
	Rate    float64 // in bytes a second
}

// downloader reads an object in slices, each when its client has taken the last.
type downloader struct {
	Download
	timeline  *timeline
	stream    *sched.Flow // nil unless it is under way
	next      int
	firstByte *time.Duration
}

func (s *simulation) newDownloader(d Download, firstByte *time.Duration) *downloader {
	slices := Constant(sched.MinSlice, time.Second, time.Duration(d.Size/sched.MinSlice)*time.Second)
	slices.BlockTime = time.Second / 16
	*firstByte = s.scene.Length
	return &downloader{Download: d, timeline: s.newTimeline(slices, nil), firstByte: firstByte}
}

func (s *simulation) download(d *downloader) {
	if d.stream == nil {
		d.stream = sched.Download(d.timeline)
	}
	bytes := min(s.devices[0].SliceBytes(d.next == 0), int64(8*d.Rate))
	r := s.planners[0].ReadFor(d.stream, d.timeline, d.next, d.next+int(max(bytes/sched.MinSlice, 1)), s.now)
	r.Start = func() {
		s.transfer(r, r.Bytes, func(bool) {
			if d.next == 0 {
				*d.firstByte = s.now.Sub(s.start.Add(d.Arrives))
			}
			if d.next = r.End; d.next < d.timeline.Chunks() {
				s.at(s.now.Add(time.Duration(float64(r.Bytes)/d.Rate*float64(time.Second))), func() { s.download(d) })
			}
		})
	}
	r.Device.Submit(r, s.now)
}

// index reads the first device without end, as a backlog of indexing does.
func (s *simulation) index() {
	d := s.devices[0]
	r := s.planners[0].Background(d.Device, d.SliceBytes(false), false, s.now)
	r.Slice = true
	r.Start = func() { s.transfer(r, r.Bytes, func(bool) { s.index() }) }
	d.Submit(r, s.now)
}
