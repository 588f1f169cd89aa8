package mpegts

import (
	"bytes"
	"encoding/binary"
)

// An Output is a PID being written.
type Output struct {
	PID     PID
	Counter uint8 // of its next packet
}

// Signals are what the first transport packet of a PES packet announces in its
// adaptation field (2.4.3.4).
type Signals struct {
	RandomAccess bool
	HasPCR       bool
	PCR          int64 // at 90 kHz
}

// A Writer fills a buffer with packets and hands it on each time it is full.
// After an error it hands on nothing more.
type Writer struct {
	buf     []byte
	emit    func([]byte) error
	err     error
	packets int64
}

// NewWriter returns a Writer that fills buf, whose length must be a multiple
// of PacketSize.
func NewWriter(buf []byte, emit func([]byte) error) *Writer {
	return &Writer{buf: buf[:0:len(buf)], emit: emit}
}

// Err returns the first error that emit returned.
func (w *Writer) Err() error { return w.err }

// Size returns how many bytes have been written, buffered ones included.
func (w *Writer) Size() int64 { return w.packets * PacketSize }

// Flush hands on what is buffered.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buf) > 0 {
		w.err = w.emit(w.buf)
	}
	w.buf = w.buf[:0]
	return w.err
}

var stuffing = bytes.Repeat([]byte{0xFF}, payloadSize)

// WriteSection writes a table section in packets of its own.
func (w *Writer) WriteSection(out *Output, section []byte) {
	for first := true; len(section) > 0; first = false {
		body := w.packet(out, first)[headerSize:]
		if first {
			body[0] = 0 // the pointer field
			body = body[1:]
		}
		n := copy(body, section)
		copy(body[n:], stuffing)
		section = section[n:]
	}
}

// WritePES writes a PES packet in transport packets of its own.
func (w *Writer) WritePES(out *Output, h PESHeader, signals Signals, payload []byte) {
	var headerBuf [fixedPESHeader + 10 + MaxStuffing]byte
	var fieldBuf [7]byte
	header, field := h.append(headerBuf[:0]), signals.append(fieldBuf[:0])

	body := adapt(w.packet(out, true), field, len(header)+len(payload))
	payload = payload[copy(body[copy(body, header):], payload):]
	for len(payload) >= payloadSize {
		payload = w.fill(out, payload)
	}
	if len(payload) > 0 {
		copy(adapt(w.packet(out, false), nil, len(payload)), payload)
	}
}

// fill writes as many full packets of payload as the buffer has room for, and
// returns the rest.
func (w *Writer) fill(out *Output, payload []byte) []byte {
	if len(w.buf) == cap(w.buf) {
		w.err = w.Flush()
	}
	room := w.buf[len(w.buf):cap(w.buf)]
	n := min(len(room)/PacketSize, len(payload)/payloadSize)
	header, counter := syncByte<<24|uint32(out.PID)<<8|payloadFlag, out.Counter
	copyPayloads(room[headerSize:], PacketSize, payload, payloadSize, n)
	for at := 0; at < n*PacketSize; at, counter = at+PacketSize, counter+1 {
		binary.BigEndian.PutUint32(room[at:at+headerSize], header|uint32(counter&0x0F))
	}
	w.buf, out.Counter = w.buf[:len(w.buf)+n*PacketSize], counter&0x0F
	w.packets += int64(n)
	return payload[n*payloadSize:]
}

// CountPES is WritePES for a payload of n bytes that is not at hand. It writes
// nothing, but moves the counter and Size on as if it had.
func (w *Writer) CountPES(out *Output, h PESHeader, signals Signals, n int) {
	var buf [fixedPESHeader + 10 + MaxStuffing]byte
	n += len(h.append(buf[:0]))
	if field := signals.append(buf[:0]); len(field) > 0 {
		n += 1 + len(field)
	}
	packets := (n + payloadSize - 1) / payloadSize
	w.packets += int64(packets)
	out.Counter = (out.Counter + uint8(packets)) & 0x0F
}

// MaxPESSize returns the most that WritePES writes for n bytes of payload.
func MaxPESSize(n int) int {
	const overhead = fixedPESHeader + 10 + 8
	return (n + overhead + payloadSize - 1) / payloadSize * PacketSize
}

// packet returns the next packet in the buffer, with its header filled in.
func (w *Writer) packet(out *Output, starts bool) *Packet {
	if len(w.buf) == cap(w.buf) {
		w.err = w.Flush()
	}
	w.packets++
	n := len(w.buf)
	w.buf = w.buf[:n+PacketSize]
	p := (*Packet)(w.buf[n:])
	p[0], p[1], p[2], p[3] = syncByte, byte(out.PID>>8), byte(out.PID), payloadFlag|out.Counter&0x0F
	if starts {
		p[1] |= unitStartFlag
	}
	out.Counter = (out.Counter + 1) & 0x0F
	return p
}

// adapt gives p an adaptation field that holds field and leaves room for no
// more than n bytes of payload. It returns that room.
func adapt(p *Packet, field []byte, n int) []byte {
	if len(field) == 0 && n >= payloadSize {
		return p[headerSize:]
	}
	length := max(len(field), payloadSize-1-n)
	p[3] |= adaptationFlag
	p[4], p[5] = byte(length), 0
	if used := max(copy(p[5:], field), 1); used < length {
		copy(p[5+used:5+length], stuffing)
	}
	return p[5+length:]
}

func (s Signals) append(b []byte) []byte {
	var flags byte
	if s.RandomAccess {
		flags = 0x40
	}
	switch t := s.PCR; {
	case s.HasPCR:
		return append(b, flags|0x10, byte(t>>25), byte(t>>17), byte(t>>9), byte(t>>1), byte(t<<7)|0x7E, 0)
	case s.RandomAccess:
		return append(b, flags)
	default:
		return b
	}
}
