// Package sched shares devices among viewers, so that those who are let in keep
// playing whatever else is asked. It builds on the service cycles of Liu, Chen
// and Chen (1999).
//
// In each cycle a flow has one turn on its device: one read of as many
// blocks as it plays in a cycle. A viewer is let in only if all turns still fit
// in a cycle, and its part of the device is then reserved. Within its reservation, a
// flow's reads go before all others. What is left is spare, and goes out by
// earliest deadline.
//
// Turns are not taken in a fixed order, but as their deadlines come. That
// carries the same load, and lets a newcomer start at once when the others have
// time to spare.
//
// Admission goes by what a link has just been seen to carry. Where that is too
// little, a Newcomer is held while its first chunks are read. On a ladder it is
// offered the renditions that fit, and its reservation follows the one that it plays.
//
// Planner and Device are the policy: they do no I/O, hold no lock and take the
// time as an argument. Scheduler runs them on the real clock.
//
// A request calls Begin and End around each chunk that it sends. For a chunk that
// needs a device it calls Request, which queues a Read and returns its Ticket.
package sched
