package packager

import (
	"io"
	"slices"
	"sort"

	"origin/internal/media"
	"origin/internal/media/crypt"
	"origin/internal/media/mux/ts"
)

// An EncryptedTS is a stream of MPEG-TS as AES-128 has it. Only its whole segments can be
// decrypted, so it has no I-frames, and a clip of it must be of whole segments.
type EncryptedTS struct {
	// These are as in media.Stream, with the offsets and sizes of the ciphertext.
	Segments, Chunks []media.Span
	Size             int64

	stream *media.Stream
}

// NewEncryptedTS returns an index's nth stream. Sizes are the same under every key, so the
// index keeps them. The caller must not change them.
func NewEncryptedTS(x *media.Index, n int) *EncryptedTS {
	type layout int
	return media.Derive(x, layout(n), func() *EncryptedTS {
		s := &x.Streams[n]
		t := &EncryptedTS{Segments: slices.Clone(s.Segments), Chunks: slices.Clone(s.Chunks), stream: s}
		for i := range t.Chunks {
			chunk := &t.Chunks[i]
			chunk.Offset, chunk.Size = t.Size, chunk.Size+int64(tsRun(s, i).Growth())
			t.Size += chunk.Size
		}
		for i := range t.Segments {
			segment := &t.Segments[i]
			segment.Offset = t.offsetOf(segment.First)
			segment.Size = t.offsetOf(segment.End) - segment.Offset
		}
		return t
	})
}

// Len returns the number of blocks.
func (t *EncryptedTS) Len() int { return len(t.stream.Blocks) }

// Block returns a block's place in the ciphertext. The last of a chunk includes the padding.
func (t *EncryptedTS) Block(i int) media.Block {
	b := t.stream.Blocks[i]
	b.Offset, b.KeySize = t.offsetOf(i), 0
	b.Size = t.offsetOf(i+1) - b.Offset
	return b
}

// IsSegment reports whether blocks [first, end) are one whole segment.
func (t *EncryptedTS) IsSegment(first, end int) bool {
	n := sort.Search(len(t.Segments), func(n int) bool { return t.Segments[n].First >= first })
	return n < len(t.Segments) && t.Segments[n].First == first && t.Segments[n].End == end
}

// offsetOf returns where a block starts, which may be Len().
func (t *EncryptedTS) offsetOf(block int) int64 {
	if block == t.Len() {
		return t.Size
	}
	n := sort.Search(len(t.Chunks), func(n int) bool { return t.Chunks[n].End > block })
	return t.Chunks[n].Offset + t.stream.Blocks[block].Offset - t.stream.Chunks[n].Offset
}

// tsRun returns a stream's nth chunk as it is encrypted.
func tsRun(s *media.Stream, n int) crypt.Run {
	run := crypt.Run{Size: s.Chunks[n].Size}
	if next := s.Chunks[n].End; next < len(s.Blocks) && !s.Blocks[next].OpensSegment {
		run.Filler = ts.Filler(run.Size, crypt.BlockSize)
	}
	return run
}

func encryptTS(x *media.Index, o Output, key *crypt.Key) Output {
	o.Spec, o.Chunks, o.Muxer = o.Spec.Under(key), ChunksOf(NewEncryptedTS(x, o.Spec.Stream).Chunks), aesTSMuxer{x, key}
	return o
}

// aesTSMuxer is a JointMuxer that encrypts each stream's segments whole.
type aesTSMuxer struct {
	index *media.Index
	key   *crypt.Key
}

func (m aesTSMuxer) Mux(w io.Writer, src media.Source, o *Output, first, end int) error {
	return m.MuxJointly(src, []Part{{w, o, first, end}})
}

func (m aesTSMuxer) Siblings(o *Output) []Output {
	siblings := tsMuxer{m.index}.Siblings(o)
	for i := range siblings {
		siblings[i] = encryptTS(m.index, siblings[i], m.key)
	}
	return siblings
}

func (m aesTSMuxer) MuxJointly(src media.Source, parts []Part) error {
	parts = slices.Clone(parts)
	for i, p := range parts {
		var runs []crypt.Run
		for n := p.First; n < p.End; n++ {
			runs = append(runs, tsRun(&m.index.Streams[p.Output.Spec.Stream], n))
		}
		encrypter := crypt.NewSegmentWriter(p.W, m.key, runs)
		defer encrypter.Release()
		parts[i].W = encrypter
	}
	return tsMuxer{m.index}.MuxJointly(src, parts)
}
