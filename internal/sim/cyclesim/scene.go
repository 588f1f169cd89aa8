package cyclesim

import (
	"slices"
	"time"

	"origin/internal/sched"
	"origin/internal/tier/place"
)

// Scene is one simulation.
type Scene struct {
	Settings sched.Settings
	Spec     sched.Spec // what the scheduler is told about the device
	// Hardware returns what the device really is at a given time.
	Hardware func(at time.Duration) Hardware
	Viewers  []Viewer
	Length   time.Duration

	// These are for a scene with one node and one device.
	Downloads []Download
	Indexers  int             // that always have something to read
	Known     sched.Knowledge // from before the scene
	Restarts  []time.Duration // each a multiple of 5 ms
}

// Viewer is one player, who watches a title of its own.
type Viewer struct {
	Title   *Title
	Arrives time.Duration
	// Buffer is how much it likes to have in hand. With 0 it asks for each chunk
	// at the last moment, and depends wholly on reading ahead.
	Buffer time.Duration
	// On returns the devices that have a chunk of its title. If it is nil, that is
	// device 0. All devices are alike.
	On func(chunk int) place.Set

	// Lower makes Title the top of a ladder. All have the same chunks.
	Lower  []*Title
	Cached bool // Title is on a disk with no limit
	Choice Choice

	From              time.Duration // the start of its clip
	Speed             float64       // its playback rate, which it reports; 0 means 1
	PauseAt, PauseFor time.Duration // from when it starts to play
	Preloads          int           // if set, it takes that many chunks and never plays

	Retries    bool // it comes again after a refusal
	Heedless   bool // it adapts with no regard for the server's advice
	BestEffort bool // it skips admission
	Liar       bool // it claims to be about to stall with every request
}

// Choice is which of the renditions that it is offered a player takes.
type Choice int

// The choices. Adaptive starts on the lowest, and climbs when its buffer allows.
const (
	Highest Choice = iota
	Lowest
	Adaptive
)

// Outcome is what became of one viewer.
type Outcome struct {
	Refused  bool          // and not let in later
	Admitted time.Duration // from the start of the scene
	StartUp  time.Duration // from its arrival until its first chunk came
	Stalled  time.Duration
	Bytes    int64
	// BufferLevel is what it had when the node last restarted, or 0 if it was not playing.
	BufferLevel time.Duration
}

// Result is what became of all, in the order of the Scene.
type Result struct {
	Viewers      []Outcome
	FirstBytes   []time.Duration // how long each download waited
	LongestCycle time.Duration
	Known        sched.Knowledge // of the first device, at the end
}

// Count returns how many viewers were refused, and of the others how many
// played smoothly and how many stalled.
func (r Result) Count() (refused, smooth, stalled int) {
	for _, v := range r.Viewers {
		switch {
		case v.Refused:
			refused++
		case v.Stalled > 0:
			stalled++
		default:
			smooth++
		}
	}
	return refused, smooth, stalled
}

// MedianStartUp returns the median wait of those who were let in.
func (r Result) MedianStartUp() time.Duration {
	var waits []time.Duration
	for _, v := range r.Viewers {
		if !v.Refused {
			waits = append(waits, v.StartUp)
		}
	}
	if len(waits) == 0 {
		return 0
	}
	slices.Sort(waits)
	return waits[len(waits)/2]
}
