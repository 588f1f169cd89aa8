package mpegts

import "encoding/binary"

const (
	sectionHeader = 8
	crcSize       = 4
)

// A SectionReader gathers the table sections (2.4.4) of one PID.
type SectionReader struct {
	partial []byte
	open    bool // partial begins at the start of a section
}

// Read calls found with each section that p completes, if its checksum holds
// and it is in force. The section is valid only during the call.
func (r *SectionReader) Read(p *Packet, found func(section []byte)) {
	data := p.Payload()
	if len(data) == 0 {
		return
	}
	if p.Starts() {
		start := min(1+int(data[0]), len(data))
		r.gather(data[1:start], found)
		r.partial, r.open, data = r.partial[:0], true, data[start:]
	}
	r.gather(data, found)
}

func (r *SectionReader) gather(data []byte, found func([]byte)) {
	if !r.open {
		return
	}
	r.partial = append(r.partial, data...)
	for len(r.partial) >= 3 {
		const stuffing = 0xFF
		if r.partial[0] == stuffing {
			r.open = false
			return
		}
		size := 3 + readLength(r.partial[1:])
		if len(r.partial) < size {
			return
		}
		if s := r.partial[:size]; size >= sectionHeader+crcSize && s[5]&1 != 0 && checksum(s) == 0 {
			found(s)
		}
		r.partial = append(r.partial[:0], r.partial[size:]...)
	}
}

func readLength(b []byte) int { return int(binary.BigEndian.Uint16(b) & 0x0FFF) }

// splitSection returns the ID and the body of a section of the given table.
func splitSection(s []byte, table byte) (id uint16, body []byte, ok bool) {
	if len(s) < sectionHeader+crcSize || s[0] != table {
		return 0, nil, false
	}
	return binary.BigEndian.Uint16(s[3:]), s[sectionHeader : len(s)-crcSize], true
}

// makeSection returns version 0 of a table that fits one section.
func makeSection(table byte, id uint16, body []byte) []byte {
	length := sectionHeader - 3 + len(body) + crcSize
	s := append([]byte{table, 0xB0 | byte(length>>8), byte(length), byte(id >> 8), byte(id), 0xC1, 0, 0}, body...)
	return binary.BigEndian.AppendUint32(s, checksum(s))
}

// checksum is the CRC of Annex A. It runs from the high bit down, which
// hash/crc32 cannot do.
func checksum(b []byte) uint32 {
	crc := ^uint32(0)
	for _, v := range b {
		crc = crc<<8 ^ crcTable[byte(crc>>24)^v]
	}
	return crc
}

var crcTable = func() (table [256]uint32) {
	for i := range table {
		crc := uint32(i) << 24
		for range 8 {
			crc = crc<<1 ^ crc>>31*0x04C11DB7
		}
		table[i] = crc
	}
	return table
}()
