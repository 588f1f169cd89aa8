package packager

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"origin/internal/media"
	"origin/internal/media/codec"
	tsmux "origin/internal/media/mux/ts"
)

// A Still is the coded data of one picture, with all that a decoder needs for it.
type Still struct {
	Codec codec.ID
	// Format and Colour are as the picture's own headers have them, whatever the container says.
	codec.Format
	Colour codec.Colour
	// Partial is set for a key frame of gradual refresh, which holds only a strip of the
	// picture. By the end of its block, it is whole.
	Partial bool
	// Alone is set if it cannot share a Bitstream with other stills, as in an open GOP of H.264.
	Alone bool
	// Frames are in decoding order. The picture is the last that they show.
	Frames [][]byte
}

// ReadStill reads a key frame by its own byte range. That takes one request, and in MPEG-TS
// more if other packets spread the frame out.
func ReadStill(x *media.Index, src media.Source, k KeyFrame) (*Still, error) {
	if !x.HasSampleTables() {
		src = piecewise{src, k.Size}
	}
	return ReadFrames(x, src, k, 1)
}

// ReadFrames reads the first n frames of a key frame's block, for a picture that comes after it.
func ReadFrames(x *media.Index, src media.Source, k KeyFrame, n int) (_ *Still, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("read the key frame at %v: %w", k.Time, err)
		}
	}()
	if src.Size() != x.SourceSize {
		return nil, fmt.Errorf("%w: it has %d bytes, not %d", media.ErrMismatch, src.Size(), x.SourceSize)
	}
	video := &media.Stream{Tracks: videoOf(x)}
	refs, err := x.RefsOf(video.Tracks, k.Block)
	if err != nil {
		return nil, err
	}
	if !keepFirst(&refs.Tracks[0], n) {
		return nil, media.ErrDamagedIndex
	}
	demux, err := openDemuxer(x, src, video, []media.SampleRefs{refs}, tsmux.Filter)
	if err != nil {
		return nil, err
	}
	defer demux.Close()

	s := &Still{Codec: video.Tracks[0].Codec, Format: video.Tracks[0].Format}
	for range n {
		sample, err := nextSample(demux, 0)
		if err != nil {
			return nil, err
		}
		s.Frames = append(s.Frames, sample.Data) // so it is not released
	}
	s.inspect()
	return s, nil
}

// keepFirst drops all but n of a track's samples, and reports whether it had that many.
func keepFirst(refs *media.TrackRefs, n int) bool {
	var kept media.SampleTable
	for frames := media.NewTableReader([]byte(refs.Table)); kept.Len() < n && frames.Next(); {
		kept.Append(frames.Frame)
	}
	enough := n > 0 && n <= refs.Samples
	refs.Samples, refs.Table = n, string(kept.Encoding())
	return enough
}

// inspect reads the key frame's headers. A format may change in mid-title, and a sample
// table does not tell gradual refresh from other key frames.
func (s *Still) inspect() {
	var splitter codec.Splitter
	splitter = codec.NewSplitter(s.Codec, codec.Checkpoint{}, func(frame *codec.Sample) {
		if format := splitter.Format(); format.Width > 0 && format.Height > 0 {
			s.Format = format
		}
		s.Partial = frame.Sync == codec.GradualRefresh && len(s.Frames) == 1
	})
	if splitter == nil {
		return
	}
	defer splitter.Release()
	splitter.Begin(codec.Chunk{Stamp: codec.Stamp{Valid: true}})
	_ = splitter.Write(s.Frames[0]) // the track's format stands in for that of a frame too large
	splitter.Flush()
	s.Colour, s.Alone = codec.ColourIn(s.Codec, s.Frames[0]), !codec.Splice(s.Codec, s.Frames[0])
}

// Bitstream returns stills of one codec as a file, and ffmpeg's name for its format.
func Bitstream(stills []*Still) (format string, file []byte) {
	var frames [][]byte
	for _, s := range stills {
		frames = append(frames, s.Frames...)
	}
	switch first := stills[0]; first.Codec {
	case codec.AV1:
		const temporalDelimiter = "\x12\x00" // which MP4 and Matroska leave out
		return "ivf", ivf("AV01", temporalDelimiter, first.Format, frames)
	case codec.VP9:
		return "ivf", ivf("VP90", "", first.Format, frames)
	case codec.H264:
		return "h264", bytes.Join(frames, nil)
	case codec.HEVC:
		return "hevc", bytes.Join(frames, nil)
	default:
		return "mpegvideo", bytes.Join(frames, nil)
	}
}

// ivf returns frames in libvpx's container, a second apart, with a prefix to each.
func ivf(fourCC, prefix string, f codec.Format, frames [][]byte) []byte {
	const headerSize = 32
	le := binary.LittleEndian
	b := append(le.AppendUint16([]byte("DKIF\x00\x00"), headerSize), fourCC...)
	b = le.AppendUint16(le.AppendUint16(b, uint16(f.Width)), uint16(f.Height))
	b = le.AppendUint64(le.AppendUint32(le.AppendUint32(b, 1), 1), uint64(len(frames)))
	for i, frame := range frames {
		b = le.AppendUint64(le.AppendUint32(b, uint32(len(prefix)+len(frame))), uint64(i))
		b = append(append(b, prefix...), frame...)
	}
	return b
}

// piecewise is a source for a reader who may stop early. It requests a range a piece at a
// time, each twice as long as the one before.
type piecewise struct {
	media.Source
	first int64
}

func (p piecewise) Open(offset, length int64) (io.ReadCloser, error) {
	return &pieceReader{src: p.Source, offset: offset, end: offset + length, next: max(p.first, 1)}, nil
}

type pieceReader struct {
	src         media.Source
	offset, end int64 // of what has yet to be requested
	next        int64 // the length of the next piece
	piece       io.ReadCloser
}

func (r *pieceReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if r.piece == nil {
			if r.offset == r.end {
				return 0, io.EOF
			}
			length := min(r.next, r.end-r.offset)
			piece, err := r.src.Open(r.offset, length)
			if err != nil {
				return 0, err
			}
			r.piece, r.offset, r.next = piece, r.offset+length, 2*length
		}
		n, err = r.piece.Read(p)
		if err == io.EOF { //nolint:errorlint // A wrapped EOF is the source's own failure.
			err = r.Close()
		}
	}
	return n, err
}

func (r *pieceReader) Close() error {
	piece := r.piece
	if r.piece = nil; piece == nil {
		return nil
	}
	return piece.Close()
}
