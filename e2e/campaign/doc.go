// Package campaign drives the real binary through seeded faults, under a crowd
// that verifies every byte. docs/internals/campaign.md describes it. It runs on Linux alone.
//
//	campaign.go   the rounds and their steps
//	fault_*.go    the faults, by what they strike
//	verdict.go    what must hold once they are over
//	rig.go        the origin's surroundings: its process, its volume and its bucket
//	library.go    the objects, and the bytes expected of them
//	client.go     the one way to ask for media, which checks all that it gets
//
// A goroutine that sees a rule broken calls rig.fail, which ends all the others.
package campaign
