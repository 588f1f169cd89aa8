package demo

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"time"
)

const (
	packetSize = 188
	clipTicks  = uint64(clipLength * 90_000 / time.Second)
)

// writeLooped writes the clip n times over as one continuous transport stream.
// It trusts the clip to be well formed, and is no parser for other input.
func writeLooped(w io.Writer, n int) error {
	pass := bytes.Clone(clip)
	counters := map[uint16]byte{} // by PID, the last continuity counter written
	for range n {
		for packet := range slices.Chunk(pass, packetSize) {
			renumber(packet, counters)
		}
		if _, err := w.Write(pass); err != nil {
			return err
		}
		for packet := range slices.Chunk(pass, packetSize) {
			delay(packet, clipTicks)
		}
	}
	return nil
}

// renumber continues the counter of the packet's PID, which only a packet with
// a payload advances (ISO/IEC 13818-1, 2.4.3.3).
func renumber(packet []byte, counters map[uint16]byte) {
	pid := binary.BigEndian.Uint16(packet[1:]) & 0x1fff
	if hasPayload := packet[3]&0x10 != 0; hasPayload {
		counters[pid]++
	}
	packet[3] = packet[3]&0xf0 | counters[pid]&0x0f
}

// delay adds ticks to the packet's PCR (2.4.3.4), and to the PTS and DTS of a
// PES packet that starts in it (2.4.3.6).
func delay(packet []byte, ticks uint64) {
	payload := packet[4:]
	if hasAdaptation := packet[3]&0x20 != 0; hasAdaptation {
		adaptation := payload[1 : 1+payload[0]]
		if len(adaptation) > 0 && adaptation[0]&0x10 != 0 {
			delayPCR(adaptation[1:], ticks)
		}
		payload = payload[1+len(adaptation):]
	}
	if startsUnit := packet[1]&0x40 != 0; !startsUnit || !bytes.HasPrefix(payload, []byte{0, 0, 1}) {
		return
	}
	if hasPTS := payload[7]&0x80 != 0; hasPTS {
		delayTimestamp(payload[9:], ticks)
	}
	if hasDTS := payload[7]&0x40 != 0; hasDTS {
		delayTimestamp(payload[14:], ticks)
	}
}

// delayPCR adds to the 33-bit base at the start of b.
func delayPCR(b []byte, ticks uint64) {
	base := uint64(binary.BigEndian.Uint32(b))<<1 | uint64(b[4]>>7)
	base += ticks
	binary.BigEndian.PutUint32(b, uint32(base>>1))
	b[4] = b[4]&0x7f | byte(base<<7)
}

// delayTimestamp adds to the 33 bits that b holds in runs of 3, 15 and 15, each
// followed by a marker bit.
func delayTimestamp(b []byte, ticks uint64) {
	t := uint64(b[0]>>1&7)<<30 | uint64(binary.BigEndian.Uint16(b[1:])>>1)<<15 | uint64(binary.BigEndian.Uint16(b[3:])>>1)
	t += ticks
	b[0] = b[0]&0xf1 | byte(t>>30&7)<<1
	binary.BigEndian.PutUint16(b[1:], uint16(t>>15)<<1|1)
	binary.BigEndian.PutUint16(b[3:], uint16(t)<<1|1)
}
