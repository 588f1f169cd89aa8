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
	last    [payloadSize]byte // the payload that came with counter
	lastLen int
}

// Unpack returns the elementary stream data in p, which lies at offset.
func (u *Unpacker) Unpack(p *Packet, offset int64) (data []byte, event Event) {
	data = p.Payload()
	if len(data) == 0 || p.Scrambled() {
		return nil, 0
	}

	// A packet may be sent twice (2.4.3.3). A repeated counter alone does not
	// show that: some muxers never advance it.
	switch step := (p.Counter() - u.counter) & 0x0F; {
	case step == 0 && bytes.Equal(data, u.last[:u.lastLen]):
		return nil, 0
	case step > 1 && u.lastLen > 0 && !p.restartsCounter():
		event = Lost
		u.inHeader = false
	}
	u.counter, u.lastLen = p.Counter(), copy(u.last[:], data)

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
