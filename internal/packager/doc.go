// Package packager turns a source into the outputs that the read path serves.
//
//	source --Build--> media.Index --Open(Spec)--> Output
//
// An Output is all that the read path knows of a format: a name, a role, a table
// of chunks and a way to produce them. To add a format, give it a Format and a
// revision, and a case in Open. No title's version changes, and no cache is lost.
package packager
