package mp4

import (
	gomp4 "github.com/abema/go-mp4"

	"origin/internal/media/demux/sampletable"
)

// readFragment reads a moof box (8.8.4) that lies at offset.
func (r *reader) readFragment(moof box, offset int64) (err error) {
	end := offset // of the data of the traf box before
	for name, traf := range moof.children() {
		if name != "traf" {
			continue
		}
		var h gomp4.Tfhd
		if !traf.find("tfhd").decode(&h) || r.track(h.TrackID) == nil {
			r.file.Warnings.Add("fragments of no declared track are left out")
			continue
		}
		switch {
		case h.CheckFlag(gomp4.TfhdBaseDataOffsetPresent):
			end = int64(h.BaseDataOffset)
		case h.CheckFlag(gomp4.TfhdDefaultBaseIsMoof):
			end = offset
		}
		if end, err = r.track(h.TrackID).readRuns(traf, &h, end); err != nil {
			return err
		}
	}
	return nil
}

// readRuns reads the samples of a traf box, and returns where their data ends.
func (t *track) readRuns(traf box, h *gomp4.Tfhd, base int64) (end int64, err error) {
	either := func(flag, own, inherited uint32) int64 {
		if h.CheckFlag(flag) {
			return int64(own)
		}
		return int64(inherited)
	}
	d := &t.defaults
	defaults := sample{
		offset:      base,
		description: either(gomp4.TfhdSampleDescriptionIndexPresent, h.SampleDescriptionIndex, d.DefaultSampleDescriptionIndex),
		duration:    either(gomp4.TfhdDefaultSampleDurationPresent, h.DefaultSampleDuration, d.DefaultSampleDuration),
		size:        either(gomp4.TfhdDefaultSampleSizePresent, h.DefaultSampleSize, d.DefaultSampleSize),
		key:         isKey(either(gomp4.TfhdDefaultSampleFlagsPresent, h.DefaultSampleFlags, d.DefaultSampleFlags)),
	}
	var start gomp4.Tfdt
	if traf.find("tfdt").decode(&start) {
		t.next = int64(start.GetBaseMediaDecodeTime())
	}
	for name, trun := range traf.children() {
		if name != "trun" {
			continue
		}
		if defaults.offset, err = t.readRun(trun, base, defaults); err != nil {
			return 0, err
		}
	}
	return defaults.offset, nil
}

// The flags of a trun box say which fields it has.
const (
	hasOffset     = 0x001
	hasFirstFlags = 0x004
	hasDurations  = 0x100
	hasSizes      = 0x200
	hasFlags      = 0x400
	hasDelays     = 0x800
)

// readChunk reads a trun box (8.8.8), and returns where its data ends.
func (t *track) readRun(trun box, base int64, defaults sample) (end int64, err error) {
	_, flags := trun.version()
	count, s := trun.number(4), defaults
	if flags&hasOffset != 0 {
		s.offset = base + trun.signed(4)
	}
	if flags&hasFirstFlags != 0 {
		s.key = isKey(trun.number(4))
	}
	listed := flags&(hasDurations|hasSizes|hasFlags|hasDelays) != 0
	if !listed && !t.Supported() {
		return s.offset + count*s.size, nil
	}

	for range count {
		if listed && len(trun) == 0 {
			return 0, sampletable.Error("a fragment lists fewer frames than it counts")
		}
		s.read(&trun, flags)
		if t.Supported() {
			if err := t.add(s); err != nil {
				return 0, err
			}
		}
		s.offset, s.key = s.offset+s.size, defaults.key
	}
	return s.offset, nil
}

func (s *sample) read(trun *box, flags int64) {
	if flags&hasDurations != 0 {
		s.duration = trun.signed(4)
	}
	if flags&hasSizes != 0 {
		s.size = trun.number(4)
	}
	if flags&hasFlags != 0 {
		s.key = isKey(trun.number(4))
	}
	if flags&hasDelays != 0 {
		s.delay = trun.signed(4)
	}
}

// isKey reads sample flags (8.8.3.1). Some muxers set only one of these two.
func isKey(flags int64) bool {
	const nonSync, dependsOnOthers = 1 << 16, 1 << 24
	return flags&(nonSync|dependsOnOthers) == 0
}
