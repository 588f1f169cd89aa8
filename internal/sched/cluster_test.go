package sched

import (
	"testing"
	"time"

	"origin/internal/chunks"
)

// striped returns a title of which this node has every nth chunk, from a given one.
func (b *bench) striped(nodes, own int) *flat {
	c := b.title()
	for n := range c.chunks {
		if n%nodes != own {
			c.elsewhere[n] = Place{Device: b.device, Bytes: chunkBytes, Elsewhere: true}
		}
	}
	return c
}

func (b *bench) progress(s *Flow, ns ...int) {
	for _, n := range ns {
		b.Progress(s, s.timeline, n, true, Report{}, b.now)
	}
}

func TestANodeReservesItsPartWithRoomForChance(t *testing.T) {
	// The larger the node, the less its load wanders against its size.
	for room, want := range map[float64][2]float64{44: {3.75, 3.9}, 400: {3.96, 3.99}} {
		b := newBench(t, room)
		titles := []*flat{b.striped(4, 0), b.striped(4, 1), b.striped(4, 2), b.striped(4, 3)}
		var in int
		for ; ; in++ {
			c := *titles[in%4]
			c.title, c.chunks = chunks.Title(in), 100
			if _, err := b.Admit(&c, b.now); err != nil {
				break
			}
		}
		if times := float64(in) / room; times < want[0] || times > want[1] {
			t.Errorf("a quarter of each of %d viewers fills a node with room for %v whole ones; want %v times as many", in, room, want)
		}
	}
}

func TestAViewerKeepsItsReservationWhileOtherNodesFeedIt(t *testing.T) {
	b := newBench(t, 4)
	s := b.admit(b.striped(20, 19))
	for n := range 19 {
		b.progress(s, n)
		for _, turn := range b.pass(chunkTime) {
			if turn.First != 19 {
				t.Fatalf("chunk %d was read ahead, which is another node's", turn.First)
			}
		}
	}
	if !s.enrolled || s.called != 20 {
		t.Errorf("after two minutes, enrolled is %v and the turns go up to chunk %d", s.enrolled, s.called)
	}
}

func TestLateNewsGivesTheSameDeadline(t *testing.T) {
	b := newBench(t, 4)
	s := b.admit(b.striped(4, 3))
	b.get(s, 3)
	b.progress(s, 4, 2, 0, 1)
	if got := s.deadline(5).Sub(b.now); got != 30*time.Second || s.next != 5 || s.jumped {
		t.Errorf("chunk %d is next and chunk 5 due in %v; jumped is %v", s.next, got, s.jumped)
	}
}

func TestAJumpIsNoticedWhicheverNodeServesIt(t *testing.T) {
	b := newBench(t, 4)
	s := b.admit(b.striped(4, 3))
	b.progress(s, 0, 1, 100)
	if got := s.deadline(101).Sub(b.now); got != chunkTime {
		t.Errorf("after a jump forwards, the next chunk is due in %v", got)
	}
	b.progress(s, 40)
	if got := s.deadline(41).Sub(b.now); got != chunkTime || s.next != 41 {
		t.Errorf("after a jump back, chunk %d is due in %v", s.next, got)
	}
}

func TestAWithdrawnShareIsFreeAtOnce(t *testing.T) {
	b := newBench(t, 2)
	b.admit(b.title())
	refusedElsewhere := b.admit(b.title())
	b.wantFull("beside two")
	b.Withdraw(refusedElsewhere, b.now)
	b.admit(b.title())
	if b.pass(time.Second); refusedElsewhere.enrolled {
		t.Error("it is still enrolled")
	}
}

func TestWithdrawnEgressIsFreeAtOnce(t *testing.T) {
	b := newBench(t, 10)
	b.egress = 1.5 * chunkRate
	refusedElsewhere := b.admit(b.title())
	b.wantFull("beside one")
	b.Withdraw(refusedElsewhere, b.now)
	b.admit(b.title())
	b.pass(time.Second)
	b.wantFull("after the withdrawn viewer was forgotten")
}

func TestNoOneFollowsAWithdrawnViewer(t *testing.T) {
	b, c := premiere(t, 10)
	b.Withdraw(b.admit(c), b.now)
	b.admit(b.title())
	if _, err := b.Admit(c, b.now); err == nil {
		t.Error("a viewer was let in on a full device, behind a leader with no share")
	}
}

func TestAWithdrawnLeaderLeavesItsReservationToItsFollowers(t *testing.T) {
	b, c := premiere(t, 10)
	leader, follower := b.admit(c), b.admit(c)
	b.Withdraw(leader, b.now)
	b.wantFull("on the share that feeds a follower")
	b.pass(time.Second)
	wantLeaders(t, b, follower)
	if len(b.flows) != 1 || b.Short() != 0 {
		t.Errorf("%d streams are enrolled, and %d lack a share", len(b.flows), b.Short())
	}
}
