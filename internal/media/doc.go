// Package media indexes uploaded files and packages them as MPEG-TS blocks.
//
// Build and Index.Package run the same pipeline:
//
//	Source -> reader -> samples -> (segmenter) -> blockWriter -> bytes
//
// Build runs it once over the whole source. Its segmenter decides which samples
// make up each block, and it records that as the block's block's sample references, with its size.
// Package runs it again for any blocks, with the sample references in place of the segmenter.
// That gives the same bytes because a block depends on nothing but its block's sample references
// and its samples.
//
// There are two kinds of reader. In MPEG-TS (ts*.go) samples have to be cut out
// of a stream, so a block's sample references holds a checkpoint from which that can start again.
// Other containers (framed*.go) say where each frame lies, so a block's sample references lists the
// frames, and Build can size a block without reading it.
package media
