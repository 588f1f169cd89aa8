package segment

import (
	"time"

	"origin/internal/media"
)

const (
	segmentTarget = 6 * time.Second
	// minSegment keeps the last few frames from becoming a segment of their own.
	minSegment = 400 * time.Millisecond
	// tieBreak keeps a container's rounding from deciding between two cuts that
	// are equally good. No common frame rate puts a cut this far from a tie.
	tieBreak = 3 * time.Millisecond

	maxCadence = 10500 * time.Millisecond
	// sureCadence is how many evenly spaced key frames rule out scene cuts.
	sureCadence = 8
	// cadenceSlack is a frame: an encoder that is told to make a key frame every
	// 2 s makes it at the first frame from then on.
	cadenceSlack = 45 * time.Millisecond
)

// A keyBlock is a place where a segment could open.
type keyBlock struct {
	block *media.Block
	at    time.Duration // since the last discontinuity
}

// Mark opens a segment at each discontinuity, and about every six seconds between.
// It uses only the times of key frames, so that the renditions of a title are cut
// alike although each is indexed by itself.
func Mark(blocks []media.Block) {
	var keys []keyBlock
	var at time.Duration
	for i := range blocks {
		b := &blocks[i]
		if b.Discontinuity && len(keys) > 0 {
			markStretch(keys, at)
			keys, at = keys[:0], 0
		}
		if b.Key || i == 0 {
			keys = append(keys, keyBlock{b, at})
		}
		at += b.Duration
	}
	markStretch(keys, at)
}

// markStretch opens each segment at the key that brings the one before it
// nearest to the target.
func markStretch(keys []keyBlock, end time.Duration) {
	keys = regular(keys, end)
	var opened time.Duration
	for i, k := range keys {
		next := end
		if i+1 < len(keys) {
			next = keys[i+1].at
		}
		segment, gop := k.at-opened, next-k.at
		due := segment+tieBreak >= segmentTarget/4 && segment+gop/2 > segmentTarget+tieBreak
		if i == 0 || due && end-k.at+tieBreak >= minSegment {
			k.block.OpensSegment, opened = true, k.at
		}
	}
}

// regular returns the keys that come at a steady interval, or all if none do.
// The others are scene cuts, on which renditions seldom agree.
func regular(keys []keyBlock, end time.Duration) []keyBlock {
	for _, k := range keys[1:] {
		if k.at > maxCadence {
			break
		}
		switch beats := everyInterval(keys, k.at); {
		case len(beats) > 2 && end-beats[len(beats)-1].at <= k.at+2*cadenceSlack:
			return beats
		case len(beats) >= sureCadence:
			return keys // the interval stops early, so a multiple of it could fit only by chance
		}
	}
	return keys
}

// everyInterval returns the first key and those that follow it at an interval,
// up to the first that is missing.
func everyInterval(keys []keyBlock, interval time.Duration) []keyBlock {
	beats := []keyBlock{keys[0]}
	for i := 1; i < len(keys); i++ {
		due := beats[len(beats)-1].at + interval
		off := (keys[i].at - due).Abs()
		if i+1 < len(keys) && (keys[i+1].at-due).Abs() < off {
			continue
		}
		if off > cadenceSlack {
			break
		}
		beats = append(beats, keys[i])
	}
	return beats
}
