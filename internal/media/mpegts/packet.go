// Package mpegts reads and writes the packets, tables and PES headers of an
// MPEG transport stream. It knows nothing of what they carry. Section numbers
// refer to ITU-T H.222.0.
package mpegts

// PacketSize is the length of a transport packet.
const PacketSize = 188

const (
	syncByte    = 0x47
	headerSize  = 4
	payloadSize = PacketSize - headerSize

	unitStartFlag  = 0x40 // in byte 1
	adaptationFlag = 0x20 // in byte 3
	payloadFlag    = 0x10 // in byte 3
)

// A PID names the packets of one table or elementary stream.
type PID uint16

// Two PIDs are fixed (Table 2-3).
const (
	PATPID  PID = 0
	NullPID PID = 0x1FFF
)

func readPID(b []byte) PID { return PID(b[0]&0x1F)<<8 | PID(b[1]) }

// A Packet is a transport packet (2.4.3.2).
type Packet [PacketSize]byte

// PID returns the stream that the packet belongs to.
func (p *Packet) PID() PID { return readPID(p[1:]) }

// Starts reports whether a PES packet or a section begins in the packet.
func (p *Packet) Starts() bool { return p[1]&unitStartFlag != 0 }

// Counter returns the continuity counter.
func (p *Packet) Counter() uint8 { return p[3] & 0x0F }

// Scrambled reports whether the payload is encrypted.
func (p *Packet) Scrambled() bool { return p[3]&0x80 != 0 }

// Payload returns what follows the headers. It is empty if a receiver has
// marked the packet as damaged.
func (p *Packet) Payload() []byte {
	switch {
	case p[1]&0x80 != 0 || p[3]&payloadFlag == 0:
		return nil
	case p[3]&adaptationFlag == 0:
		return p[headerSize:]
	default:
		return p[min(headerSize+1+int(p[4]), PacketSize):]
	}
}

// restartsCounter reports whether the discontinuity indicator is set (2.4.3.5).
func (p *Packet) restartsCounter() bool {
	return p[3]&adaptationFlag != 0 && p[4] > 0 && p[5]&0x80 != 0
}
