package load

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"sort"
	"time"

	m3u8 "github.com/bluenviron/gohlslib/v2/pkg/playlist"
)

// No real title comes near these, and sums below them cannot overflow.
const (
	longestTitle = 10_000 * time.Hour
	largestFile  = 1 << 60
)

// A playlist is what a viewer takes from one of either kind (RFC 8216). A
// multivariant playlist has variants, and a media playlist has segments.
type playlist struct {
	base *url.URL

	variants []variant

	segments []segment
}

type variant struct {
	url       string // of its media playlist
	audio     string // the same for its default audio, if that comes apart
	bandwidth int64  // in bits a second
}

type segment struct {
	uri            string // relative to the playlist's base
	offset, length int64  // a length of zero means the whole resource
	duration       time.Duration
	end            time.Duration // from the start of the playlist
	header         *segment      // the EXT-X-MAP that applies to it, if any
	gap            bool          // there is nothing to fetch
}

func parsePlaylist(base *url.URL, text []byte) (*playlist, error) {
	if !bytes.HasPrefix(text, []byte("#EXTM3U")) {
		return nil, errors.New("it does not begin with #EXTM3U")
	}
	parsed, err := m3u8.Unmarshal(text)
	if errors.Is(err, io.EOF) {
		return nil, errors.New("it lists neither variants nor segments")
	} else if err != nil {
		return nil, err
	}
	p := &playlist{base: base}
	switch parsed := parsed.(type) {
	case *m3u8.Multivariant:
		err = p.listVariants(parsed)
	case *m3u8.Media:
		if err = p.listSegments(parsed); err == nil && parsed.Map != nil {
			err = p.listHeaders(text)
		}
	}
	return p, err
}

func (p *playlist) listVariants(m *m3u8.Multivariant) error {
	audio := make(map[string]*m3u8.MultivariantRendition) // each group's default, or else its first
	for _, r := range m.Renditions {
		if chosen := audio[r.GroupID]; r.Type == m3u8.MultivariantRenditionTypeAudio && (chosen == nil || r.Default && !chosen.Default) {
			audio[r.GroupID] = r
		}
	}
	for _, listed := range m.Variants {
		u, err := p.base.Parse(listed.URI)
		if err != nil {
			return err
		}
		v := variant{url: u.String(), bandwidth: int64(listed.Bandwidth)}
		if r := audio[listed.Audio]; r != nil && r.URI != nil && *r.URI != listed.URI {
			if u, err = p.base.Parse(*r.URI); err != nil {
				return err
			}
			v.audio = u.String()
		}
		p.variants = append(p.variants, v)
	}
	return nil
}

// choose returns the variants that a viewer may play, from the lowest up. They
// have the same audio playlist, or none.
func (p *playlist) choose(r Rendition) []variant {
	byBandwidth := func(a, b variant) int { return cmp.Compare(a.bandwidth, b.bandwidth) }
	switch r {
	case Lowest:
		return []variant{slices.MinFunc(p.variants, byBandwidth)}
	case Highest:
		return []variant{slices.MaxFunc(p.variants, byBandwidth)}
	case Adaptive:
		ladder := slices.SortedStableFunc(slices.Values(p.variants), byBandwidth)
		audio := ladder[0].audio
		return slices.DeleteFunc(ladder, func(v variant) bool { return v.audio != audio })
	default:
		return p.variants[:1]
	}
}

// segmentAfter returns the number of the segment that continues a buffer. Segments
// of two variants need not line up, so one that adds next to nothing is passed over.
func (p *playlist) segmentAfter(end time.Duration) int {
	const tolerance = 250 * time.Millisecond // hls.js's maxFragLookUpTolerance
	return sort.Search(len(p.segments)-1, func(i int) bool {
		s := p.segments[i]
		return s.end-min(tolerance, s.duration/2) > end
	})
}

func (p *playlist) listSegments(m *m3u8.Media) error {
	if !m.Endlist && (m.PlaylistType == nil || *m.PlaylistType != m3u8.MediaPlaylistTypeVOD) {
		return errors.New("it is live, and only video on demand is played")
	}
	var total time.Duration
	var end int64
	p.segments = make([]segment, len(m.Segments))
	for i, listed := range m.Segments {
		s := segment{uri: listed.URI, duration: listed.Duration, gap: listed.Gap}
		if s.duration <= 0 || s.duration > longestTitle-total {
			return fmt.Errorf("segment %d lasts %v", i, s.duration)
		}
		if err := s.setRange(listed.ByteRangeLength, listed.ByteRangeStart, end); err != nil {
			return err
		}
		s.end = total + s.duration
		p.segments[i], total, end = s, s.end, s.offset+s.length
	}
	return nil
}

// listHeaders gives each segment the last EXT-X-MAP before it (4.3.2.5). The parser keeps
// only one for a playlist, so it is handed each in a playlist of its own.
func (p *playlist) listHeaders(text []byte) error {
	var header *segment
	rest := p.segments
	for line := range bytes.Lines(text) {
		switch line = bytes.TrimSpace(line); {
		case bytes.HasPrefix(line, []byte("#EXT-X-MAP:")):
			var m m3u8.Media
			if err := m.Unmarshal(fmt.Appendf(nil, "#EXTM3U\n#EXT-X-TARGETDURATION:1\n%s\n#EXTINF:1,\n-\n", line)); err != nil {
				return err
			}
			header = &segment{uri: m.Map.URI}
			if err := header.setRange(m.Map.ByteRangeLength, m.Map.ByteRangeStart, 0); err != nil {
				return err
			}
		case len(line) > 0 && line[0] != '#' && len(rest) > 0:
			rest[0].header, rest = header, rest[1:]
		}
	}
	return nil
}

// setRange applies a byte range, if there is one. Without a start, it follows
// the one before (4.3.2.2).
func (s *segment) setRange(length, start *uint64, previousEnd int64) error {
	if length == nil {
		return nil
	}
	offset := uint64(previousEnd)
	if start != nil {
		offset = *start
	}
	if *length == 0 || *length > largestFile || offset > largestFile {
		return fmt.Errorf("the byte range %d@%d is impossible", *length, offset)
	}
	s.offset, s.length = int64(offset), int64(*length)
	return nil
}
