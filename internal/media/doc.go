// Package media indexes uploaded files and packages them as MPEG-TS blocks.
//
// Build and Index.Package run the same pipeline:
//
//	Source -> reader -> samples -> (cutter) -> blockWriter -> bytes
//
// Build runs it once over the whole source. Its cutter decides which samples
// make up each block, and of the bytes it keeps only their size and checksums.
// Package runs it again for any blocks, with the index in place of the cutter.
//
// That gives the same bytes because a block depends on nothing but its recipe
// and its samples, and a reader can start at any sample. Only the reader, in
// the files named ts*.go, knows the source's container.
package media
