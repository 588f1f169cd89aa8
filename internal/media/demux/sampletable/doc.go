// Package sampletable is what the demuxers of MP4, Matroska and raw audio share.
//
// Each of those reads its container into a File, which has a sample table for
// each track. The tables go into the index, so that a Demuxer reads frames
// straight from their offsets and parses no container.
package sampletable
