package hls

import "origin/internal/media"

// keyPictures returns a stream whose segments are the key pictures of another's,
// each lasting until the next (4.3.3.6). It may have none.
func keyPictures(s *media.Stream) *media.Stream {
	var pictures []media.Span
	jumped := false
	for _, segment := range s.Segments {
		jumped = jumped || segment.Discontinuity
		for i := segment.First; i < segment.End; i++ {
			b := &s.Blocks[i]
			if b.Key && b.KeySize > 0 {
				pictures = append(pictures, media.Span{First: i, End: i + 1, Offset: b.Offset, Size: b.KeySize, Discontinuity: jumped})
				jumped = false
			}
			if len(pictures) > 0 {
				pictures[len(pictures)-1].Duration += b.Duration
			}
		}
	}
	return withSegments(s, pictures)
}

// iFrames offers a variant's key pictures (4.3.4.3).
func (p *multivariant) iFrames(v Variant) {
	s := keyPictures(p.Clip.of(&v.Index.Streams[0]))
	if v.video() == nil || len(s.Segments) == 0 {
		return
	}
	p.printf("#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=%d,AVERAGE-BANDWIDTH=%d,CODECS=%s",
		s.PeakBitrate(), s.AverageBitrate(), quote(v.video().RFC6381))
	p.picture(v.video())
	p.printf(",URI=%s\n", quote(p.uri(v.Version, File{Kind: IFrames})))
}
