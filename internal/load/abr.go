package load

import (
	"math"
	"time"
)

// These follow hls.js's defaults for video on demand.
const (
	fastHalfLife = 3 * time.Second
	slowHalfLife = 9 * time.Second
	shortestLoad = 50 * time.Millisecond
	// The parts of the throughput that a higher rung may take, and any other.
	upFactor, keepFactor = 0.7, 0.95
)

// An abr chooses the rung of each segment by measured throughput. It starts at
// the lowest. Throughputs are in bits a second.
type abr struct {
	ladder []variant // from the lowest up
	speed  float64

	rung       int
	stepDown   bool          // the last request was abandoned
	length     time.Duration // of the last segment
	fast, slow average
}

// measure takes in a whole segment.
func (a *abr) measure(size int64, took, length time.Duration) {
	took = max(took, shortestLoad)
	a.fast.add(float64(size)*8/took.Seconds(), took, fastHalfLife)
	a.slow.add(float64(size)*8/took.Seconds(), took, slowHalfLife)
	a.length = length
}

// choose returns the highest rung that the throughput sustains, whose segment
// would come before the buffer is dry, and that is within the suggested bitrate,
// if there is one. Failing that, it returns the lowest.
func (a *abr) choose(untilDry time.Duration, suggested int64) int {
	throughput := min(a.fast.value(), a.slow.value())
	rung := len(a.ladder) - 1
	if a.stepDown {
		rung = a.rung - 1
	}
	for ; rung > 0; rung-- {
		usable, bitrate := throughput*keepFactor, float64(a.ladder[rung].bandwidth)
		if rung > a.rung {
			usable = throughput * upFactor
		}
		sustained, inTime := bitrate*a.speed < usable, bitrate*a.length.Seconds() < usable*untilDry.Seconds()
		if sustained && inTime && (suggested == 0 || a.ladder[rung].bandwidth <= suggested) {
			break
		}
	}
	a.rung, a.stepDown = rung, false
	return rung
}

// An attempt is a request for a segment that is under way.
type attempt struct {
	rung           int
	length         time.Duration
	size, received int64
	elapsed        time.Duration
}

func (at attempt) throughput() float64 { return float64(at.received) * 8 / at.elapsed.Seconds() }

// tooLate reports whether to abandon a request: it has had half of its segment's
// play time, less than two segments are buffered, the rest would come after the
// buffer is dry, and the lowest rung's whole segment is smaller than that rest.
func (a *abr) tooLate(at attempt, untilDry time.Duration) bool {
	playTime, rest := timeToPlay(at.length, a.speed), float64(at.size-at.received)*8
	return at.elapsed >= playTime/2 && untilDry < 2*playTime &&
		rest > at.throughput()*untilDry.Seconds() &&
		rest > float64(a.ladder[0].bandwidth)*at.length.Seconds()
}

// abandon replaces all earlier measurements with that of a request given up.
func (a *abr) abandon(at attempt) {
	a.fast, a.slow, a.stepDown = average{}, average{}, true
	a.measure(at.received, at.elapsed, at.length)
}

// An average is exponentially weighted, by the time that each sample took.
type average struct{ sum, weight float64 }

func (a *average) add(sample float64, took, halfLife time.Duration) {
	kept := math.Exp2(-float64(took) / float64(halfLife))
	a.sum, a.weight = a.sum*kept+sample*(1-kept), a.weight*kept+1-kept
}

func (a *average) value() float64 {
	if a.weight == 0 {
		return 0
	}
	return a.sum / a.weight
}
