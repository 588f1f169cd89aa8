package codec

// maxID3Sample is the most that a PES packet with a PTS can hold.
const maxID3Sample = 0xFFFF - 8

// An id3Splitter emits each chunk of timed metadata as it is. A tag too long
// for one chunk goes on in chunks without a stamp.
type id3Splitter struct {
	backlog
	emit func(*Sample)
	room int // bytes that the chunk may still bring
}

func (*id3Splitter) Format() Format { return Format{Name: string(ID3)} }

func (*id3Splitter) Config() *Config { return nil }

func (d *id3Splitter) Begin(c Chunk) {
	d.Flush()
	d.backlog.Begin(c)
	if d.room = maxID3Sample; c.Size > 0 {
		d.room = min(c.Size, d.room)
	}
}

func (d *id3Splitter) Write(p []byte) error {
	n := min(len(p), d.room)
	d.add(p[:n])
	d.dropped += int64(len(p) - n)
	if d.room -= n; d.room == 0 {
		d.Flush()
	}
	return nil
}

func (d *id3Splitter) Lose() {
	d.drop(d.end())
	d.room = 0
}

func (d *id3Splitter) Flush() {
	d.room = 0
	if d.head == d.end() {
		return
	}
	from, stamp := d.claim(d.head)
	s := Sample{Data: d.from(d.head), Sync: Key, Untimed: !stamp.Valid, From: from}
	if !d.clock.timeSound(&s, stamp) {
		d.drop(d.end())
		return
	}
	d.emit(&s)
	d.advance(d.end())
}
