package window

// signal is a condition variable whose wait can be part of a select. Its owner
// guards it with a lock.
type signal struct{ next chan struct{} }

// wait returns a channel that the next notify closes.
func (s *signal) wait() <-chan struct{} {
	if s.next == nil {
		s.next = make(chan struct{})
	}
	return s.next
}

func (s *signal) notify() {
	if s.next != nil {
		close(s.next)
		s.next = nil
	}
}
