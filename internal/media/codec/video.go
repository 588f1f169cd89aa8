package codec

// A role is what a unit, the bytes from one start code to the next, says about
// where access units begin.
type role uint8

const (
	trailer    role = iota // stays with the units before it
	delimiter              // begins an access unit
	prefix                 // begins one, unless more of the same picture follows
	firstSlice             // begins a picture
	laterSlice             // continues a picture
)

// A picture is what the headers of one access unit say.
type picture struct {
	sync     Sync
	parity   parity
	frameNum uint32 // equal in the two fields of a frame
	bipred   bool   // it may be shown before pictures that are decoded earlier
	intra    bool   // it can be decoded alone
	captions bool
}

type parity uint8

const (
	wholeFrame parity = iota
	topField
	bottomField
)

// A videoSyntax is what differs between the codecs that use start codes. Units
// are passed without their start code.
type videoSyntax interface {
	// role needs the first roleBytes bytes of a unit.
	role(unit []byte) role
	// read parses an access unit and takes in its parameter sets.
	read(units [][]byte) picture
	// rewrite appends the access unit just read, as a Sample holds it.
	rewrite(dst []byte, units [][]byte, p picture) []byte
	// config returns the parameter sets in force, as units with start codes.
	config() string
	format() Format
	// decoderConfig makes a Config of the units of a config, or nil if some are missing.
	decoderConfig(units [][]byte, active Format) *Config
}

const (
	roleBytes = 3

	// Scanning for start codes is fast only in long runs.
	scanRun = 16 << 10
	// maxParts bounds the units and the chunks of one access unit.
	maxParts = 1 << 16
)

// A videoSplitter emits frames: an access unit, or two if they are its fields.
type videoSplitter struct {
	backlog
	syntax videoSyntax
	emit   func(*Sample)
	room   func(n int) []byte // if nil, samples are made in out

	scanned int64   // start codes before this are in starts
	eager   bool    // a chunk has begun, and most likely a frame with it
	starts  []int64 // of the units of the current access unit
	sliced  bool    // it has a picture
	next    int     // the index in starts of a prefix after the picture, or zero
	units   [][]byte

	// A frame waits here while its second field may follow.
	frame   Sample
	stamp   Stamp
	first   picture
	waiting bool
	sets    string // the syntax's config and format as of the frame
	format  Format

	tracker videoTracker
}

func newVideoSplitter(syntax videoSyntax, from Checkpoint, emit func(*Sample)) *videoSplitter {
	syntax.read(splitUnits([]byte(from.Config)))
	return &videoSplitter{backlog: newBacklog(from), syntax: syntax, emit: emit, tracker: videoTracker{syntax: syntax}}
}

func (v *videoSplitter) Format() Format { return v.syntax.format() }

func (v *videoSplitter) Config() *Config { return v.tracker.config(v.sets, v.format) }

func (v *videoSplitter) BuildIn(room func(n int) []byte) { v.room = room }

func (v *videoSplitter) Begin(c Chunk) {
	v.backlog.Begin(c)
	v.eager = true
}

// Lose keeps the damaged frame, since decoders conceal better than they skip.
func (v *videoSplitter) Lose() {}

func (v *videoSplitter) Write(p []byte) error {
	v.add(p)
	if !v.eager && v.end()-v.scanned < scanRun {
		return nil
	}
	v.scan()
	size := v.end() - v.head
	if v.waiting {
		size += int64(len(v.frame.Data))
	}
	// The margin is for what rewrite adds and what is not yet scanned.
	if size > MaxSample-maxConfig-4*scanRun || len(v.starts) > maxParts || len(v.chunks) > maxParts {
		return ErrTooLarge
	}
	return nil
}

func (v *videoSplitter) Flush() {
	v.scan()
	if v.sliced {
		v.finish(len(v.starts), v.end())
	}
	v.release()
	v.drop(v.end())
	v.starts, v.scanned = v.starts[:0], v.end()
}

// scan finds the units whose first roleBytes bytes have arrived.
func (v *videoSplitter) scan() {
	v.eager = false
	b, at := v.from(v.scanned), 0 // addUnit leaves the bytes where they are
	for limit := len(b) - roleBytes; at+2 < limit; {
		i := indexStartCode(b[at:limit])
		if i < 0 {
			at = limit - 2
			break
		}
		at += i
		v.addUnit(v.scanned+int64(at), v.syntax.role(b[at+len(startCode):]))
		at += len(startCode)
	}
	v.scanned += int64(at)
	if len(v.starts) == 0 {
		v.drop(v.scanned)
	}
}

// addUnit applies H.264 7.4.1.2.3 and H.265 7.4.2.4.4.
func (v *videoSplitter) addUnit(pos int64, r role) {
	if len(v.starts) == 0 {
		if r == trailer {
			return
		}
		v.drop(pos)
	}
	n := len(v.starts)
	v.starts = append(v.starts, pos)
	switch {
	case r == laterSlice:
		v.next = 0
	case !v.sliced || r == trailer:
	case v.next == 0 && r == prefix:
		v.next = n
	case r != prefix:
		if v.next > 0 {
			n = v.next
		}
		v.finish(n, v.starts[n])
	}
	v.sliced = v.sliced || r == firstSlice || r == laterSlice
}

// finish takes the first n units, which stop at end, as an access unit.
func (v *videoSplitter) finish(n int, end int64) {
	v.units = v.units[:0]
	for i, start := range v.starts[:n] {
		stop := end
		if i+1 < n {
			stop = v.starts[i+1]
		}
		v.units = append(v.units, v.between(start+int64(len(startCode)), stop))
	}

	config := v.syntax.config()
	p := v.syntax.read(v.units)
	if v.waiting && p.parity != wholeFrame && p.parity != v.first.parity && p.frameNum == v.first.frameNum {
		v.claim(v.head)
		p.sync = NonSync
		v.build(v.frame.Data, p)
		v.release()
	} else {
		v.release()
		v.frame = Sample{Sync: p.sync, Captions: p.captions}
		v.frame.From, v.stamp = v.claim(v.head)
		v.frame.From.Config = config
		if v.room == nil {
			v.build(v.out[:0], p)
		} else {
			const delimiterSize = 8
			v.build(v.room(int(end-v.head)+len(v.units)+len(config)+delimiterSize), p)
		}
		v.first, v.waiting = p, true
		v.sets, v.format = v.syntax.config(), v.syntax.format()
		if p.parity == wholeFrame {
			v.release()
		}
	}

	v.advance(end)
	v.starts = v.starts[:copy(v.starts, v.starts[n:])]
	v.sliced, v.next = false, 0
}

// build makes the frame's data of what it had before, and the units at hand.
func (v *videoSplitter) build(before []byte, p picture) {
	if v.frame.Data = v.syntax.rewrite(before, v.units, p); v.room == nil {
		v.out = v.frame.Data
	}
	v.frame.Slices += countSlices(v.syntax, v.units)
	v.frame.LastSlice = 0
	if last := v.units[len(v.units)-1]; len(last) >= roleBytes && v.syntax.role(last) >= firstSlice {
		v.frame.LastSlice = len(last)
	}
}

func countSlices(syntax videoSyntax, units [][]byte) (n int) {
	for _, u := range units {
		if len(u) >= roleBytes && syntax.role(u) >= firstSlice {
			n++
		}
	}
	return n
}

// release emits the waiting frame, if there is one.
func (v *videoSplitter) release() {
	if !v.waiting {
		return
	}
	v.waiting = false
	v.clock.Reordered = v.clock.Reordered || v.first.bipred
	if !v.clock.timeFrame(&v.frame, v.stamp, v.syntax.format().FrameRate) {
		v.dropped += int64(len(v.frame.Data))
		return
	}
	v.emit(&v.frame)
}
