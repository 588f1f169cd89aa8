package load

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"time"

	m3u8 "github.com/bluenviron/gohlslib/v2/pkg/playlist"
)

// No real title comes near these, and sums below them cannot overflow.
const (
	longestTitle = 10_000 * time.Hour
	largestFile  = 1 << 60
)

// A playlist is what a viewer takes from one of either kind (RFC 8216). A
// multivariant playlist has tracks, and a media playlist has segments.
type playlist struct {
	base *url.URL

	tracks []string // the URLs of media playlists

	header   *segment // EXT-X-MAP
	segments []segment
}

type segment struct {
	uri            string // relative to the playlist's base
	offset, length int64  // a length of zero means the whole resource
	duration       time.Duration
	gap            bool // there is nothing to fetch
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
		err = p.chooseTracks(parsed)
	case *m3u8.Media:
		err = p.listSegments(parsed)
	}
	return p, err
}

// chooseTracks takes the first variant, and its audio if that comes apart.
func (p *playlist) chooseTracks(m *m3u8.Multivariant) error {
	variant := m.Variants[0]
	var audio *m3u8.MultivariantRendition
	for _, r := range m.Renditions {
		offered := r.Type == m3u8.MultivariantRenditionTypeAudio && r.GroupID == variant.Audio
		if offered && (audio == nil || r.Default && !audio.Default) {
			audio = r
		}
	}
	uris := []string{variant.URI}
	if audio != nil && audio.URI != nil && *audio.URI != variant.URI {
		uris = append(uris, *audio.URI)
	}
	for _, uri := range uris {
		u, err := p.base.Parse(uri)
		if err != nil {
			return err
		}
		p.tracks = append(p.tracks, u.String())
	}
	return nil
}

func (p *playlist) listSegments(m *m3u8.Media) error {
	if !m.Endlist && (m.PlaylistType == nil || *m.PlaylistType != m3u8.MediaPlaylistTypeVOD) {
		return errors.New("it is live, and only video on demand is played")
	}
	if m.Map != nil {
		p.header = &segment{uri: m.Map.URI}
		if err := p.header.setRange(m.Map.ByteRangeLength, m.Map.ByteRangeStart, 0); err != nil {
			return err
		}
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
		p.segments[i], total, end = s, total+s.duration, s.offset+s.length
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
