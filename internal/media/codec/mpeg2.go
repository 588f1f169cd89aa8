package codec

import "bytes"

// Start code values (H.262, Table 6-1).
const (
	mpeg2Picture   = 0x00
	mpeg2LastSlice = 0xAF
	mpeg2UserData  = 0xB2
	mpeg2Sequence  = 0xB3
	mpeg2Extension = 0xB5
	mpeg2Group     = 0xB8
)

// mpeg2Rates is by frame_rate_code (Table 6-4).
var mpeg2Rates = [16]float64{0, 24000.0 / 1001, 24, 25, 30000.0 / 1001, 30, 50, 60000.0 / 1001, 60}

// mpeg2Syntax reads ITU-T H.262, and MPEG-1 video, which it extends.
type mpeg2Syntax struct {
	sequence string // the sequence header in force, with its extensions
	active   Format
}

func (*mpeg2Syntax) role(unit []byte) role {
	switch t := unit[0]; {
	case t == mpeg2Sequence, t == mpeg2Group:
		return delimiter
	case t == mpeg2Picture:
		return firstSlice
	case t <= mpeg2LastSlice:
		return laterSlice
	default:
		return trailer
	}
}

func (s *mpeg2Syntax) config() string { return s.sequence }
func (s *mpeg2Syntax) format() Format { return s.active }

func (s *mpeg2Syntax) read(units [][]byte) (p picture) {
	const intraCoded, bipredCoded = 1, 3 // Table 6-12
	const pictureCodingExtension = 8     // Table 6-2
	headed := false
	for i, u := range units {
		switch {
		case len(u) < 4:
		case u[0] == mpeg2Sequence:
			s.readSequence(units[i:])
			headed = true
		case u[0] == mpeg2Group:
			headed = true
		case u[0] == mpeg2UserData:
			p.captions = p.captions || bytes.HasPrefix(u[1:], []byte(captionsMark))
		case u[0] == mpeg2Picture:
			coding := u[2] >> 3 & 7
			p.frameNum, p.bipred = uint32(u[1])<<2|uint32(u[2]>>6), coding == bipredCoded
			if coding == intraCoded && s.sequence != "" {
				p.intra = true
			}
			if p.intra && headed {
				p.sync = Key
			}
		case u[0] == mpeg2Extension && u[1]>>4 == pictureCodingExtension:
			p.parity = [...]parity{wholeFrame, topField, bottomField, wholeFrame}[u[3]&3]
		}
	}
	return p
}

// readSequence reads a sequence header and the extensions after it (6.2.2).
func (s *mpeg2Syntax) readSequence(units [][]byte) {
	h := units[0]
	if len(h) < 9 || len(h) > maxConfig/2 {
		return
	}
	sequence := append([]byte(startCode), h...)
	s.active = Format{
		Name: "MPEG-1 video", RFC6381: "mp4v.6A", BitDepth: 8, Chroma: 1, FrameRate: mpeg2Rates[h[4]&0x0F],
		Width: int(h[1])<<4 | int(h[2]>>4), Height: int(h[2]&0x0F)<<8 | int(h[3]),
	}
	for _, u := range units[1:] {
		if len(u) < 4 || u[0] != mpeg2Extension || len(sequence)+len(startCode)+len(u) > maxConfig {
			break
		}
		sequence = append(append(sequence, startCode...), u...)
		const sequenceExtension = 1
		if u[1]>>4 == sequenceExtension {
			// Object types by profile (ISO/IEC 14496-1, Table 5). Profile 0 with
			// the escape bit is 4:2:2.
			objectType := [...]string{"65", "64", "63", "62", "61", "60", "61", "61"}[u[1]&7]
			s.active.Name, s.active.RFC6381, s.active.Chroma = string(MPEG2Video), "mp4v."+objectType, int(u[2]>>1&3)
		}
	}
	s.sequence = string(sequence)
}

func (s *mpeg2Syntax) rewrite(dst []byte, units [][]byte, p picture) []byte {
	if p.sync != NonSync && !bytes.HasPrefix(units[0], []byte{mpeg2Sequence}) {
		dst = append(dst, s.sequence...)
	}
	for _, u := range units {
		dst = append(append(dst, startCode...), u...)
	}
	return dst
}

func (*mpeg2Syntax) decoderConfig(units [][]byte, active Format) *Config {
	if len(units) == 0 {
		return nil
	}
	return &Config{Codec: MPEG2Video, Format: active, Record: startCode + string(bytes.Join(units, []byte(startCode)))}
}
