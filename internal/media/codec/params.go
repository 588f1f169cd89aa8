package codec

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// maxConfig bounds the parameter sets that are remembered. Real streams need a
// few hundred bytes.
const maxConfig = 16 << 10

// A setKind is a kind of parameter set. Each refers to the kind before it.
type setKind uint8

const (
	videoSet setKind = iota
	sequenceSet
	pictureSet
)

type parameterSet struct {
	kind setKind
	id   uint32
	unit string
	sent bool // by the current access unit
}

// parameterSets remembers the sets that an H.264 or HEVC stream has sent, so
// that they can be repeated wherever decoding may start.
type parameterSets struct {
	sets   []parameterSet // by kind, then by id
	joined string
}

func (p *parameterSets) config() string { return p.joined }

// beginAccessUnit forgets which sets have been sent, and trims from units the
// padding of Annex B: no NAL unit ends with a zero.
func (p *parameterSets) beginAccessUnit(units [][]byte) {
	for i, u := range units {
		units[i] = bytes.TrimRight(u, "\x00")
	}
	for i := range p.sets {
		p.sets[i].sent = false
	}
}

// put stores a set and reports whether it is new.
func (p *parameterSets) put(kind setKind, id uint32, unit []byte) bool {
	i, found := p.find(kind, id)
	if found && p.sets[i].unit == string(unit) {
		p.sets[i].sent = true
		return false
	}

	size := 0
	if found {
		// Sets that were written for the old one may not parse under the new.
		p.sets = slices.DeleteFunc(p.sets, func(s parameterSet) bool {
			return s.kind == kind && s.id == id || s.kind > kind && !s.sent
		})
	}
	for _, s := range p.sets {
		size += len(startCode) + len(s.unit)
	}
	stored := size+len(startCode)+len(unit) <= maxConfig
	if stored {
		p.sets = slices.Insert(p.sets, i, parameterSet{kind: kind, id: id, unit: string(unit), sent: true})
	}

	var b strings.Builder
	for _, s := range p.sets {
		b.WriteString(startCode)
		b.WriteString(s.unit)
	}
	p.joined = b.String()
	return stored
}

func (p *parameterSets) find(kind setKind, id uint32) (int, bool) {
	return slices.BinarySearchFunc(p.sets, id, func(s parameterSet, id uint32) int {
		return cmp.Or(cmp.Compare(s.kind, kind), cmp.Compare(s.id, id))
	})
}

func (p *parameterSets) has(kind setKind) bool {
	return slices.ContainsFunc(p.sets, func(s parameterSet) bool { return s.kind == kind })
}

// appendAccessUnit appends a delimiter and then units. If decoding may start
// here and the units lack any set in force, all the sets replace their own.
func (p *parameterSets) appendAccessUnit(dst, delimiter []byte, units [][]byte, sync Sync, isSet func([]byte) bool) []byte {
	dst = AppendNAL(dst, delimiter)
	repeat := sync != NonSync && slices.ContainsFunc(p.sets, func(s parameterSet) bool { return !s.sent })
	if repeat {
		for _, s := range p.sets {
			dst = AppendNAL(dst, []byte(s.unit))
		}
	}
	for _, u := range units {
		if !repeat || !isSet(u) {
			dst = AppendNAL(dst, u)
		}
	}
	return dst
}
