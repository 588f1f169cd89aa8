package codec

// An audioSyntax is what differs between audio codecs.
type audioSyntax struct {
	// parse reads the header of a frame, given at least audioHeader bytes. A
	// size of zero means that there is none. If it needs more bytes to tell, it
	// returns any size greater than len(b).
	parse func(b []byte) audioFrame
	// format describes a frame that parse accepts.
	format func(frame []byte) Format
	// newTracker is nil if frames do not tell their Config.
	newTracker func() configTracker
	// grouped is set if dependent frames may follow a frame and belong with it.
	grouped bool
	// latm is set if frames are repacked as ADTS.
	latm bool
}

type audioFrame struct {
	size      int
	duration  Time
	dependent bool
}

const (
	audioHeader = 7
	// maxAudioSample keeps a sample within the length that a PES header can state.
	maxAudioSample = 32 << 10
)

// An audioSplitter emits the frames of a stream in which each frame begins
// with a sync word and states its length.
type audioSplitter struct {
	backlog
	syntax  *audioSyntax
	emit    func(*Sample)
	locked  bool // a frame is due at head
	latm    latmConfig
	sample  Sample
	tracker configTracker // nil until a Config is asked for
}

func newAudioSplitter(syntax *audioSyntax, from Checkpoint, emit func(*Sample)) *audioSplitter {
	return &audioSplitter{backlog: newBacklog(from), syntax: syntax, emit: emit, locked: from.Skip > 0, latm: latmConfig(from.Config)}
}

func (a *audioSplitter) Format() Format { return a.syntax.format(a.sample.Data).heard(a.Config()) }

func (a *audioSplitter) Config() *Config {
	if a.syntax.newTracker == nil {
		return nil
	}
	if a.tracker == nil {
		a.tracker = a.syntax.newTracker()
	}
	return a.tracker.config(a.sample.Data)
}

func (a *audioSplitter) Write(p []byte) error {
	a.add(p)
	a.split(false)
	return nil
}

// Lose drops the frame with a hole in it, which would decode as noise.
func (a *audioSplitter) Lose() { a.Flush() }

func (a *audioSplitter) Flush() {
	a.split(true)
	a.drop(a.end())
	a.locked = a.skip > 0 // a frame is due at a checkpoint, whatever came before
}

// split emits frames until it needs more bytes. If final, none will come.
func (a *audioSplitter) split(final bool) {
	for a.end()-a.head >= audioHeader {
		b := a.from(a.head)
		f := a.syntax.parse(b)
		if f.size == 0 || f.size > maxAudioSample || f.dependent {
			a.slip()
			continue
		}
		next, known := a.extend(&f, b)
		if f.size > len(b) {
			return
		}

		// Sync words occur by chance, so a frame in doubt counts only if another follows.
		doubt := !a.locked && a.chunks[0].start != a.head || a.interrupted(f.size)
		switch {
		case !known && !final && (doubt || a.syntax.grouped):
			return
		case known && doubt && next.size == 0:
			a.slip()
		default:
			a.take(b[:f.size], f.duration)
		}
	}
}

// extend adds to f the frames that depend on it, and returns the header after
// them, if b holds it.
func (a *audioSplitter) extend(f *audioFrame, b []byte) (next audioFrame, known bool) {
	for len(b)-f.size >= audioHeader {
		next = a.syntax.parse(b[f.size:])
		if !next.dependent || !a.syntax.grouped || f.size+next.size > maxAudioSample {
			return next, true
		}
		f.size += next.size
	}
	return next, false
}

// interrupted reports whether a chunk inside the frame at head may begin with
// another frame, as it does where a file was cut and joined.
func (a *audioSplitter) interrupted(size int) bool {
	end := a.head + int64(size)
	for _, c := range a.chunks[1:] {
		if c.start < end && c.Stamp.Valid && (end-c.start < audioHeader || a.syntax.parse(a.between(c.start, end)).size > 0) {
			return true
		}
	}
	return false
}

func (a *audioSplitter) slip() {
	a.drop(a.head + 1)
	a.locked = false
}

func (a *audioSplitter) take(frame []byte, duration Time) {
	s, end := &a.sample, a.head+int64(len(frame))
	from, stamp := a.claim(a.head)
	*s = Sample{Data: frame, Duration: duration, Sync: Key, From: from}
	if a.syntax.latm {
		s.From.Config = string(a.latm)
		a.out, s.Duration = a.latm.repack(a.out[:0], frame)
		s.Data = a.out
	}
	a.locked = true
	if !a.clock.timeSound(s, stamp) || len(s.Data) == 0 {
		a.drop(end)
		return
	}
	a.emit(s)
	a.advance(end)
}
