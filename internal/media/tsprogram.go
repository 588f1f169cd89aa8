package media

import (
	"cmp"
	"slices"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// maxTracks bounds the tracks that are read from one source.
const maxTracks = 32

// A tsProgram is the program of a transport stream that becomes the title. It
// follows the tables through the file, and records where its tracks are.
type tsProgram struct {
	tracks   []Track // by number: video, then audio, then metadata
	layout   tsLayout
	warnings warnings

	probe    *tsProbe
	entry    mpegts.Program
	pat, pmt mpegts.SectionReader
	current  []byte // the section of the PMT in force
}

func newTSProgram(probe *tsProbe) (*tsProgram, error) {
	pmt := probe.choose()
	p := &tsProgram{probe: probe, entry: mpegts.Program{Number: pmt.Program, PMT: mpegts.NullPID}}
	if len(probe.pat) > 1 {
		p.warnings.add("the file holds %d programs, and only number %d is served; "+
			"extract another with: ffmpeg -i INPUT -map 0:p:NUMBER -c copy OUTPUT.ts", len(probe.pat), pmt.Program)
	}

	// Of several video streams, one that is heard is the one to keep.
	streams := slices.Clone(pmt.Streams)
	order := func(s mpegts.Stream) int {
		c := p.probe.classify(s)
		if c.kind == codec.Video && probe.heard[s.PID] {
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
		case len(p.tracks) == maxTracks || c.kind == codec.Video && len(p.tracks) > 0:
			p.leaveOut(s)
		default:
			t := newTSTrack(s, c.id)
			t.number, t.position = len(p.tracks), len(p.tracks)+1
			p.tracks, pids = append(p.tracks, t), append(pids, s.PID)
		}
	}
	p.layout = tsLayout{stride: probe.stride, maps: []pidMap{{pids: pids}}}
	return p, p.check(unsupported)
}

// check refuses a program whose main track is one that is not supported.
func (p *tsProgram) check(unsupported map[codec.Kind]string) error {
	main := Stream{Tracks: p.tracks}
	switch {
	case main.Track(codec.Video) != nil:
		return nil
	case unsupported[codec.Video] != "":
		return unsupportedVideo(unsupported[codec.Video])
	case main.Track(codec.Audio) != nil:
		return nil
	case unsupported[codec.Audio] != "":
		return unsupportedAudio(unsupported[codec.Audio])
	default:
		return unplayable("the file declares no video or audio of a known codec; if it has any, convert it with: %s", convertCommand)
	}
}

func (p *tsProgram) leaveOut(s mpegts.Stream) {
	if c := p.probe.classify(s); c.kind == codec.Audio && c.id == "" {
		p.warnings.add("PID %d (%s) is left out; convert it with: %s", s.PID, c.name, convertAudioCommand)
	} else {
		p.warnings.add("PID %d (%s) is left out", s.PID, c.name)
	}
}

// watch takes a packet, in case it holds a table.
func (p *tsProgram) watch(packet *mpegts.Packet, offset int64) (err error) {
	switch packet.PID() {
	case mpegts.PATPID:
		p.pat.Read(packet, p.takePAT)
	case p.entry.PMT:
		p.pmt.Read(packet, func(section []byte) { err = cmp.Or(err, p.takePMT(section, offset)) })
	}
	return err
}

// takePAT follows the program, or if it is gone, the only one there is.
func (p *tsProgram) takePAT(section []byte) {
	pat, _ := mpegts.ParsePAT(section)
	for _, entry := range pat {
		if entry.Number == p.entry.Number || len(pat) == 1 {
			p.entry = entry
		}
	}
}

// takePMT gives each track the first free stream of its codec, or the one that
// it already has.
func (p *tsProgram) takePMT(section []byte, offset int64) error {
	if slices.Equal(section, p.current) {
		return nil
	}
	pmt, ok := mpegts.ParsePMT(section)
	if !ok || pmt.Program != p.entry.Number || len(pmt.Streams) == 0 {
		return nil
	}
	p.current = append(p.current[:0], section...)

	old := p.layout.maps[len(p.layout.maps)-1].pids
	pids := slices.Repeat([]mpegts.PID{mpegts.NullPID}, len(old))
	for _, stay := range []bool{true, false} {
		for _, s := range pmt.Streams {
			for i, t := range p.tracks {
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
		if c := p.probe.classify(s); c.kind == codec.Video && p.tracks[0].Kind() == codec.Video && pids[0] == mpegts.NullPID {
			return unplayable("the video changes from %s to %s at byte %d; split the file there", p.tracks[0].Codec, c.name, offset)
		}
		p.leaveOut(s)
	}

	if slices.Equal(pids, old) {
		return nil
	}
	if len(p.layout.maps) == maxPIDMaps {
		return unplayable("the tracks change PIDs more than %d times; tidy the file with: %s", maxPIDMaps, remuxCommand)
	}
	p.layout.maps = append(p.layout.maps, pidMap{offset: offset, pids: pids})
	return nil
}
