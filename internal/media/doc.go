// Package media is the model that demuxers, the segmenter and muxers share:
// tracks, samples, and the index with its stored encoding. It imports none of
// them; package packager joins them up.
//
//	Source -> demuxer -> samples -> (segmenter) -> muxer -> bytes
//
// Indexing runs that pipeline once over the whole source. The segmenter decides
// which samples make up each block, and the index records that as SampleRefs.
// Packaging runs it again for any blocks, with the SampleRefs in place of the
// segmenter. That gives the same bytes, because a block depends only on its
// samples and on what the index holds for it.
//
// In MPEG-TS, samples have to be parsed out of a stream, so SampleRefs hold a
// checkpoint from which parsing can resume. Other containers say where each
// sample lies, so SampleRefs hold a SampleTable, and a block can be sized
// without reading it.
package media
