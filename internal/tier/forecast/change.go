package forecast

const (
	// changeWindow is about how many viewings are checked against the forecast.
	changeWindow = 128
	// changeSigmas is the error, in standard deviations, that chance does not explain.
	changeSigmas = 4
	// keptAfterChange is the fraction of each score that is kept after a change.
	keptAfterChange = 0.25
)

// changeDetector compares the latest viewings of one kind of title with their
// forecast. When demand changes at a stroke, as at the start of a scan or when
// one day's titles replace another's, old scores would mislead for thousands of
// viewings. So most of each score is dropped when the error is too large for chance.
type changeDetector struct{ came, expected float64 }

// detectChange is called at each viewing, of whatever kind.
func (s *score) detectChange() {
	const keep = 1 - 1.0/changeWindow
	s.came, s.expected = flush(s.came*keep), flush(s.expected*keep+s.rate(&s.held))
	// A count of random events that decays exponentially has half the usual variance.
	if miss := s.came - s.expected; miss*miss > changeSigmas*changeSigmas*(s.expected/2+1) {
		for k := range scales {
			s.promised[k] *= keptAfterChange
			s.credited[k] *= keptAfterChange
		}
		s.changeDetector = changeDetector{}
	}
}
