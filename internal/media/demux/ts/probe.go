package ts

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

const (
	maxProbeJunk = 4 << 20  // before the file is taken not to be MPEG-TS
	maxProbe     = 64 << 20 // before it is taken to have no tables
	// probeLookahead is how far past the first PMT a better program is looked for.
	probeLookahead = 8 << 20
)

// A Probe reads the start of a transport stream to choose its program: the
// first that has playable video, or else any video, or else audio.
type Probe struct {
	sections map[mpegts.PID]*mpegts.SectionReader
	pat      mpegts.PAT
	pmts     map[uint16]mpegts.PMT
	seen     [mpegts.NullPID + 1]bool
	sniffed  map[mpegts.PID]codec.ID // by the start of a PES packet
	stride   int
	deadline int64
}

// NewProbe reads as much of src as it takes to choose a program.
func NewProbe(src media.Source) (*Probe, error) {
	body, err := src.Open(0, src.Size())
	if err != nil {
		return nil, fmt.Errorf("open the source: %w", err)
	}
	defer body.Close()

	packets := mpegts.NewReader(body, 0, src.Size(), 0)
	defer packets.Release()
	packets.MaxJunk = maxProbeJunk
	p := &Probe{
		sections: map[mpegts.PID]*mpegts.SectionReader{mpegts.PATPID: {}},
		pmts:     map[uint16]mpegts.PMT{},
		sniffed:  map[mpegts.PID]codec.ID{},
		deadline: maxProbe,
	}
	if err := p.run(packets); err != nil {
		return nil, err
	}

	switch p.stride = packets.Stride(); {
	case len(p.pmts) > 0:
		return p, nil
	case p.stride == 0 || packets.Junk() > maxProbeJunk:
		return nil, media.Unplayable("the file is not MPEG-TS, MP4 or Matroska; if it is video or audio, convert it with: %s", advice.Source{}.Convert())
	default:
		return nil, media.Unplayable("the file has no program tables (PAT and PMT) in its first %d MiB; add them with: %s", maxProbe>>20, advice.Source{}.Remux())
	}
}

func (p *Probe) run(packets *mpegts.Reader) error {
	for {
		packet, offset, err := packets.Next()
		if errors.Is(err, mpegts.ErrEnd) || errors.Is(err, mpegts.ErrNoPackets) || offset > p.deadline {
			return nil
		}
		if err != nil {
			return fmt.Errorf("read the source: %w", err)
		}
		if p.take(packet, offset) && p.settled() {
			return nil
		}
	}
}

// take reports whether a packet told the probe anything new.
func (p *Probe) take(packet *mpegts.Packet, offset int64) (learned bool) {
	pid := packet.PID()
	if len(packet.Payload()) == 0 || pid == mpegts.NullPID {
		return false
	}
	if !p.seen[pid] && !packet.Scrambled() {
		p.seen[pid], learned = true, true
	}

	if packet.Starts() && p.sniffed[pid] == "" {
		var u mpegts.Unpacker
		data, _ := u.Unpack(packet, offset)
		if id := codec.SniffAudio(data); id != "" {
			p.sniffed[pid], learned = id, true
		}
	}

	// A PMT may come before the PAT that names its PID, and never again.
	if p.sections[pid] == nil {
		if !packet.StartsPMT() {
			return learned
		}
		p.sections[pid] = new(mpegts.SectionReader)
	}
	p.sections[pid].Read(packet, func(section []byte) {
		if pat, ok := mpegts.ParsePAT(section); ok && p.pat == nil {
			p.pat, learned = pat, true
		}
		if pmt, ok := mpegts.ParsePMT(section); ok && len(p.pmts[pmt.Program].Streams) == 0 && len(p.pmts) < 256 {
			p.pmts[pmt.Program], learned = pmt, true
			p.deadline = min(p.deadline, offset+probeLookahead)
		}
	})
	return learned
}

// classify tells what a stream holds from its declaration, or else its content.
func (p *Probe) classify(s mpegts.Stream) class {
	c := classifyDeclared(s)
	if id := p.sniffed[s.PID]; c == anonymous && id != "" {
		return supported(id)
	}
	return c
}

// Programs are ranked by the best stream that they declare and that has packets.
const (
	rankNothing = iota
	rankAudio
	rankUnsupportedVideo
	rankVideo
)

func (p *Probe) rank(pmt mpegts.PMT) (rank int) {
	for _, s := range pmt.Streams {
		switch c := p.classify(s); {
		case !p.seen[s.PID]:
		case c.kind == codec.Video && c.id != "":
			return rankVideo
		case c.kind == codec.Video:
			rank = rankUnsupportedVideo
		case c.kind == codec.Audio:
			rank = max(rank, rankAudio)
		}
	}
	return rank
}

// settled reports whether reading on could not change the choice.
func (p *Probe) settled() bool {
	if len(p.pat) == 0 {
		return false
	}
	pmt := p.pmts[p.pat[0].Number]
	for _, s := range pmt.Streams {
		if p.classify(s) == anonymous {
			return false
		}
	}
	return len(p.pat) == 1 && len(pmt.Streams) > 0 || p.rank(pmt) == rankVideo
}

func (p *Probe) choose() (best mpegts.PMT) {
	numbers := slices.Sorted(maps.Keys(p.pmts)) // in case the PAT is missing
	for _, program := range slices.Backward(p.pat) {
		numbers = slices.Insert(numbers, 0, program.Number)
	}
	bestRank := -1
	for _, n := range numbers {
		if pmt, ok := p.pmts[n]; ok && p.rank(pmt) > bestRank {
			best, bestRank = pmt, p.rank(pmt)
		}
	}
	return best
}
