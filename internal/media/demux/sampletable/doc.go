// Package sampletable describes files whose containers keep frames apart, such as
// MP4 and Matroska, as lists of where and when each frame is.
//
// A container's reader makes a File. The lists then go into the index, so that
// packaging reads frames straight from their offsets and parses no container.
package sampletable
