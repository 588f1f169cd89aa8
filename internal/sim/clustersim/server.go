package clustersim

import (
	"slices"
	"time"
)

// server sends one chunk at a time, in the order of the requests.
type server struct {
	asked  []time.Duration // when each request comes that is not yet in the queue
	idle   time.Duration   // when the queue will be empty
	delays float64         // their sum in nanoseconds can overflow, so in seconds
	worst  time.Duration
}

func (s *server) ask(at time.Duration) { s.asked = append(s.asked, at) }

// serve queues the requests that come before a time, and returns their number. No
// request for before that time may be made afterwards.
func (s *server) serve(before, service time.Duration) (served int) {
	slices.Sort(s.asked)
	for _, at := range s.asked {
		if at >= before {
			break
		}
		s.idle = max(s.idle, at) + service
		s.delays += float64(s.idle-at) * 1e-9
		s.worst = max(s.worst, s.idle-at)
		served++
	}
	s.asked = slices.Delete(s.asked, 0, served)
	return served
}
