package mp4

import (
	"time"

	"origin/internal/media"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/subtitle"
)

// chapterTracks returns the IDs of tracks that name or picture chapters.
func chapterTracks(moov box) (ids []int64) {
	for _, trak := range moov.children() {
		for list := trak.find("tref", "chap"); len(list) > 0 && len(ids) < sampletable.MaxTracks; {
			ids = append(ids, list.number(4))
		}
	}
	return ids
}

// readChapters reads QuickTime's chapter track, or if that gives none, Nero's list.
func (r *reader) readChapters() error {
	frames := r.chapterFrames()
	samples, err := fetch(r.in.Source, frames)
	if err != nil {
		return err
	}
	var chapters []subtitle.Cue
	for i, f := range frames {
		chapters = append(chapters, subtitle.Cue{Start: f.PTS.Duration(), Text: samples[i].readText()})
	}
	if len(chapters) == 0 {
		chapters = readChapterList(r.moov.find("udta", "chpl"))
	}
	r.file.SetChapters(chapters)
	return nil
}

// chapterFrames says where the titles of the chapter track lie, and when they start.
// The track is listed in a File of its own, so that no fault in it refuses the title.
func (r *reader) chapterFrames() (frames []media.Frame) {
	const maxListed = 1 << 16
	const maxSample = 4 + 2*sampletable.MaxChapterTitle // a length, a byte-order mark and UTF-16
	if r.chapters == nil {
		return nil
	}
	timescale, _ := readMediaHeader(r.moov.find("mvhd"))
	t, stbl := newTrack(r.chapters, timescale), r.chapters.find("mdia", "minf", "stbl")
	apart := sampletable.File{Size: r.file.Size}
	if newSizes(stbl).count > maxListed || apart.AddTrack(t.Track) != nil || t.readTables(stbl) != nil || t.applyEdit(false) != nil {
		r.file.Warnings.Add("the chapter track is damaged, and is left out")
		return nil
	}
	for f := range t.Frames.All() {
		if len(frames) > sampletable.MaxChapters { // one over, for SetChapters to tell of
			break
		}
		f.Size = min(f.Size, maxSample)
		frames = append(frames, f)
	}
	return frames
}

// readChapterList reads a chpl box.
func readChapterList(chpl box) (chapters []subtitle.Cue) {
	const unit = 100 * time.Nanosecond
	if version := chpl.number(4) >> 24; version > 0 {
		chpl.take(4)
	}
	for n := chpl.number(1); n > 0 && len(chpl) > 8; n-- {
		start := time.Duration(chpl.number(8)) * unit
		chapters = append(chapters, subtitle.Cue{Start: start, Text: string(chpl.take(int(chpl.number(1))))})
	}
	return chapters
}
