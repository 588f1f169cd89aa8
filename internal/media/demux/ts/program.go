package ts

import (
	"cmp"
	"fmt"
	"slices"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// A Program is the program of a transport stream that becomes the title. It
// follows the tables through the file, and records where its tracks are.
type Program struct {
	Tracks   []media.Track // by number: video, then audio, then metadata
	Layout   media.PIDLayout
	Warnings advice.Warnings

	probe    *Probe
	entry    mpegts.Program
	pat, pmt mpegts.SectionReader
	current  []byte // the section of the PMT in force
}

// NewProgram returns the program that a probe has chosen.
func NewProgram(probe *Probe) (*Program, error) {
	pmt := probe.choose()
	p := &Program{probe: probe, entry: mpegts.Program{Number: pmt.Program, PMT: mpegts.NullPID}}
	if len(probe.pat) > 1 {
		p.Warnings.Add("the file holds %d programs, and only number %d is served; extract another with: %s",
			len(probe.pat), pmt.Program, advice.ExtractProgram)
	}

	// Of several video streams, one that has packets is the one to keep.
	streams := slices.Clone(pmt.Streams)
	order := func(s mpegts.Stream) int {
		c := p.probe.classify(s)
		if c.kind == codec.Video && probe.seen[s.PID] {
			return -1
		}
		return slices.Index([]codec.Kind{codec.Video, codec.Audio, codec.Metadata, ""}, c.kind)
	}
	slices.SortStableFunc(streams, func(a, b mpegts.Stream) int { return cmp.Compare(order(a), order(b)) })

	var pids []mpegts.PID
	unsupported := map[codec.Kind]string{}
	for _, s := range streams {
		c := p.probe.classify(s)
		switch {
		case slices.Contains(pids, s.PID):
		case c.id == "":
			unsupported[c.kind] = c.name
			p.leaveOut(s)
		case len(p.Tracks) == media.MaxTracks || c.kind == codec.Video && len(p.Tracks) > 0:
			p.leaveOut(s)
		default:
			t := newTrack(s, c.id, &p.Warnings)
			t.Number, t.Position = len(p.Tracks), len(p.Tracks)+1
			p.Tracks, pids = append(p.Tracks, t), append(pids, s.PID)
		}
	}
	p.Layout = media.PIDLayout{Stride: probe.stride, Maps: []media.PIDMap{{PIDs: pids}}}
	return p, p.check(unsupported)
}

// check refuses a program whose main track is one that is not supported.
func (p *Program) check(unsupported map[codec.Kind]string) error {
	main := media.Stream{Tracks: p.Tracks}
	switch {
	case main.Track(codec.Video) != nil:
		return nil
	case unsupported[codec.Video] != "":
		return media.UnsupportedVideo(unsupported[codec.Video], advice.Source{})
	case main.Track(codec.Audio) != nil:
		return nil
	case unsupported[codec.Audio] != "":
		return media.UnsupportedAudio(unsupported[codec.Audio], advice.Source{})
	default:
		return media.Unplayable("the file declares no video or audio of a known codec; if it has any, convert it with: %s", advice.Source{}.Convert())
	}
}

func (p *Program) leaveOut(s mpegts.Stream) {
	if c := p.probe.classify(s); c.kind == codec.Audio && c.id == "" {
		p.Warnings.AddAudioLeftOut(fmt.Sprintf("PID %d (%s)", s.PID, c.name), advice.Source{})
	} else {
		p.Warnings.Add("PID %d (%s) is left out", s.PID, c.name)
	}
}

// watch takes a packet, in case it holds a table.
func (p *Program) watch(packet *mpegts.Packet, offset int64) (err error) {
	switch packet.PID() {
	case mpegts.PATPID:
		p.pat.Read(packet, p.takePAT)
	case p.entry.PMT:
		p.pmt.Read(packet, func(section []byte) { err = cmp.Or(err, p.takePMT(section, offset)) })
	}
	return err
}

// takePAT follows the program, or if it is gone, the only one there is.
func (p *Program) takePAT(section []byte) {
	pat, _ := mpegts.ParsePAT(section)
	for _, entry := range pat {
		if entry.Number == p.entry.Number || len(pat) == 1 {
			p.entry = entry
		}
	}
}

// takePMT gives each track the first free stream of its codec, or the one that
// it already has.
func (p *Program) takePMT(section []byte, offset int64) error {
	if slices.Equal(section, p.current) {
		return nil
	}
	pmt, ok := mpegts.ParsePMT(section)
	if !ok || pmt.Program != p.entry.Number || len(pmt.Streams) == 0 {
		return nil
	}
	p.current = append(p.current[:0], section...)

	old := p.Layout.Maps[len(p.Layout.Maps)-1].PIDs
	pids := slices.Repeat([]mpegts.PID{mpegts.NullPID}, len(old))
	for _, stay := range []bool{true, false} {
		for _, s := range pmt.Streams {
			for i, t := range p.Tracks {
				fits := t.Codec == p.probe.classify(s).id && (!stay || old[i] == s.PID)
				if fits && pids[i] == mpegts.NullPID && !slices.Contains(pids, s.PID) {
					pids[i] = s.PID
				}
			}
		}
	}
	for _, s := range pmt.Streams {
		if slices.Contains(pids, s.PID) {
			continue
		}
		if c := p.probe.classify(s); c.kind == codec.Video && p.Tracks[0].Kind() == codec.Video && pids[0] == mpegts.NullPID {
			return media.Unplayable("the video changes from %s to %s at byte %d; split the file there", p.Tracks[0].Codec, c.name, offset)
		}
		p.leaveOut(s)
	}

	if slices.Equal(pids, old) {
		return nil
	}
	if len(p.Layout.Maps) == media.MaxPIDMaps {
		return media.Unplayable("the tracks change PIDs more than %d times; tidy the file with: %s", media.MaxPIDMaps, advice.Source{}.Remux())
	}
	p.Layout.Maps = append(p.Layout.Maps, media.PIDMap{Offset: offset, PIDs: pids})
	return nil
}
