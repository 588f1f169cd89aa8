package forecast

const (
	// attention is about how many viewings are checked against the forecast.
	attention = 128
	// shock is the error, in standard deviations, that chance does not explain.
	shock = 4
	// keptAfterShock is what is then left of the scores.
	keptAfterShock = 0.25
)

// surprise compares the latest viewings of one kind of title with their
// forecast. When demand changes at a stroke, as at the start of a scan or when
// one day's titles replace another's, old scores would mislead for thousands of
// viewings. A shock lets them go.
type surprise struct{ came, expected float64 }

// check is called at each viewing, of whatever kind.
func (s *score) check() {
	const keep = 1 - 1.0/attention
	s.came, s.expected = flush(s.came*keep), flush(s.expected*keep+s.rate(&s.held))
	// Fading halves the variance of a count of chance events.
	if miss := s.came - s.expected; miss*miss > shock*shock*(s.expected/2+1) {
		for k := range scales {
			s.promised[k] *= keptAfterShock
			s.credited[k] *= keptAfterShock
		}
		s.surprise = surprise{}
	}
}
