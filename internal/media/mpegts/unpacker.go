package mpegts

import "bytes"

// An Event is a set of things that a packet did besides bringing data.
type Event uint8

const (
	// Lost means that packets are missing before this one.
	Lost Event = 1 << iota
	// Began means that the data is the first of a PES packet.
	Began
)

// An Unpacker takes the payloads of PES packets out of one PID's transport
// packets. Started at any PES packet, it yields what it would have yielded had
// it been started earlier.
type Unpacker struct {
	Header PESHeader // of the current PES packet
	Origin int64     // the offset of the transport packet that began it

	inHeader, inPayload bool
	header              [maxPESHeader]byte
	headerLen           int

	counter uint8
	last    []byte // the payload that came with counter: in its packet, or in kept
	kept    [payloadSize]byte
}

// Detach copies what the Unpacker needs of the last packet, which must stay
// unchanged until then.
func (u *Unpacker) Detach() { u.last = u.kept[:copy(u.kept[:], u.last)] }

// Unpack returns the elementary stream data in p, which lies at offset.
func (u *Unpacker) Unpack(p *Packet, offset int64) (data []byte, event Event) {
	data = p.Payload()
	if len(data) == 0 || p.Scrambled() {
		return nil, 0
	}

	// A packet may be sent twice (2.4.3.3). A repeated counter alone does not
	// show that: some muxers never advance it.
	switch step := (p.Counter() - u.counter) & 0x0F; {
	case step == 0 && bytes.Equal(data, u.last):
		return nil, 0
	case step > 1 && len(u.last) > 0 && !p.restartsCounter():
		event = Lost
		u.inHeader = false
	}
	u.counter, u.last = p.Counter(), data

	if p.Starts() {
		u.inHeader, u.inPayload, u.headerLen, u.Origin = true, false, 0, offset
	}
	if u.inHeader {
		if data = u.readHeader(data); u.inPayload {
			event |= Began
		}
	}
	if !u.inPayload {
		return nil, event
	}
	return data, event
}

// Continue is Unpack for all the packets that r has at hand, before the offset
// end, that would bring data and no event. It puts their data in room, and returns
// the offset of the last, if there are any. How many there are depends on the room,
// and on how r's reads were cut.
func (u *Unpacker) Continue(room []byte, r *Reader, pid PID, end int64) (data []byte, last int64) {
	if !u.inPayload {
		return nil, 0
	}
	n, p, last := r.takeRun(room, pid, u.counter, end)
	if n > 0 {
		u.counter, u.last = p.Counter(), p[headerSize:]
	}
	return room[:n*payloadSize], last
}

// readHeader gathers a header, which may span packets, and returns the rest.
func (u *Unpacker) readHeader(data []byte) []byte {
	for {
		size := pesHeaderSize(u.header[:u.headerLen])
		if u.headerLen == size {
			u.inHeader = false
			u.Header, u.inPayload = parsePESHeader(u.header[:size])
			return data
		}
		if len(data) == 0 {
			return nil
		}
		n := copy(u.header[u.headerLen:size], data)
		u.headerLen += n
		data = data[n:]
	}
}
