package mpegts

import (
	"bytes"
	"encoding/binary"
)

const (
	patTable = 0x00
	pmtTable = 0x02
)

// A Program is an entry of the program association table.
type Program struct {
	Number uint16
	PMT    PID
}

// A PAT is a program association table (2.4.4.3).
type PAT []Program

// ParsePAT parses a section, leaving out the entry for the network table.
func ParsePAT(section []byte) (pat PAT, ok bool) {
	_, b, ok := splitSection(section, patTable)
	for ; len(b) >= 4; b = b[4:] {
		if number := binary.BigEndian.Uint16(b); number != 0 {
			pat = append(pat, Program{Number: number, PMT: readPID(b[2:])})
		}
	}
	return pat, ok
}

// Section encodes the table.
func (t PAT) Section() []byte {
	var b []byte
	for _, p := range t {
		b = appendPID(binary.BigEndian.AppendUint16(b, p.Number), p.PMT)
	}
	return makeSection(patTable, 1, b)
}

// A PMT is a program map table (2.4.4.8).
type PMT struct {
	Program     uint16
	PCR         PID
	Descriptors Descriptors
	Streams     []Stream
}

// A Stream is an elementary stream as a PMT declares it.
type Stream struct {
	Type        uint8
	PID         PID
	Descriptors Descriptors
}

// StartsPMT reports whether a program map table seems to begin in the packet.
func (p *Packet) StartsPMT() bool {
	b := p.Payload()
	return p.Starts() && len(b) > 0 && len(b) > 1+int(b[0]) && b[1+int(b[0])] == pmtTable
}

// ParsePMT parses a section. The result shares no memory with it.
func ParsePMT(section []byte) (pmt PMT, ok bool) {
	number, b, ok := splitSection(bytes.Clone(section), pmtTable)
	if !ok || len(b) < 4 {
		return pmt, false
	}
	pmt = PMT{Program: number, PCR: readPID(b)}
	pmt.Descriptors, b = cutDescriptors(b[2:])
	for len(b) >= 5 {
		s := Stream{Type: b[0], PID: readPID(b[1:])}
		s.Descriptors, b = cutDescriptors(b[3:])
		pmt.Streams = append(pmt.Streams, s)
	}
	return pmt, true
}

// Section encodes the table.
func (t PMT) Section() []byte {
	b := appendDescriptors(appendPID(nil, t.PCR), t.Descriptors)
	for _, s := range t.Streams {
		b = appendDescriptors(appendPID(append(b, s.Type), s.PID), s.Descriptors)
	}
	return makeSection(pmtTable, t.Program, b)
}

func appendPID(b []byte, pid PID) []byte {
	return binary.BigEndian.AppendUint16(b, 0xE000|uint16(pid))
}
