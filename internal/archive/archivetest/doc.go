// Package archivetest provides two S3 servers for tests and benchmarks.
//
// [Gateway] is a real one that checks signatures: use it to show that something
// works. [Bucket] runs in the process, counts what it is asked and misbehaves
// on demand: use it to show how often, how fast, and what happens otherwise.
package archivetest
