package sched

import "testing"

// copied is a title that is whole on each of some disks.
type copied struct {
	*flat
	disks []*Device
}

func (c *copied) Locate(int) Place {
	at := Place{Device: c.disks[0], Bytes: chunkBytes, Cached: true, Archive: c.device, SourceBytes: chunkBytes}
	if len(c.disks) > 1 {
		at.Copies = c.disks
	}
	return at
}

func diskFor(viewers float64) *Device {
	return NewDevice(Spec{Kind: "disk", Bandwidth: (viewers + 0.5) * chunkRate / SetCeiling})
}

func (b *bench) on(disks ...*Device) *copied { return &copied{b.title(), disks} }

func (b *bench) nextRead(s *Flow) *Read { return b.ReadFor(s, s.timeline, s.next, s.next+1, b.now) }

func TestViewersGoToTheLeastBusyCopyAndThenToTheArchive(t *testing.T) {
	b := newBench(t, 2)
	slow, fast := diskFor(2), diskFor(5)
	for i, want := range []*Device{slow, fast, fast, fast, slow, fast, fast, b.device, b.device} {
		if r := b.nextRead(b.admit(b.on(slow, fast))); r.Device != want || r.Spill != (want == b.device) {
			t.Errorf("viewer %d reads the %s of %.0f B/s", i, r.Device.Kind, r.Device.Bandwidth)
		}
	}
	if _, err := b.Admit(b.on(slow, fast), b.now); err == nil {
		t.Error("a viewer was let in though both disks and the archive are full")
	}
}

func TestAViewerReturnsFromTheArchiveWhenADiskHasRoom(t *testing.T) {
	b, disk := newBench(t, 2), diskFor(2)
	b.admit(b.on(disk)) // these two never play
	b.admit(b.on(disk))
	s := b.admit(b.on(disk))
	b.get(s, 0)
	b.pass(3*chunkTime, s)
	if b.nextRead(s).Device != disk || b.device.reserved.bytes >= 1 {
		t.Errorf("the viewer still has %+v of the archive", b.device.reserved)
	}
}

func TestAViewerWhoseDiskIsLostReservesAnotherCopy(t *testing.T) {
	b, lost, other := newBench(t, 2), diskFor(2), diskFor(2)
	c := b.on(lost, other)
	s := b.admit(c)
	b.get(s, 0)
	c.disks = c.disks[1:]
	if b.nextRead(s).Device != other {
		t.Error("the next read does not go to the other copy")
	}
	if b.pass(2*chunkTime, s); other.reserved.bytes < chunkRate || lost.reserved.bytes >= 1 {
		t.Errorf("it has %+v of the other disk and %+v of the lost one", other.reserved, lost.reserved)
	}
}

func TestBestEffortReadersTakeTheShortestQueue(t *testing.T) {
	b, first, second := newBench(t, 2), diskFor(2), diskFor(2)
	for _, want := range []*Device{first, second, first} {
		r := b.nextRead(BestEffort(b.on(first, second)))
		if r.Device != want {
			t.Fatal("a guest joined the longer queue")
		}
		r.Device.Submit(r, b.now)
	}
}
