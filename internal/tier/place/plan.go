package place

// Moving titles costs disk time, and forecasts fluctuate. So a placement is kept until
// its blocking probability exceeds tolerance times the goal, and another's would be
// at most improvement times its own.
const tolerance, improvement = 5, 0.5

// Plan returns the placement to move towards, which is the present one unless
// that is over the budget or clearly worse. A title on no disk is given one.
func (s Placement) Plan(g Goal) Placement {
	working, _ := s.working()
	present := make([]int, len(s.Titles))
	for m, t := range s.Titles {
		present[m] = max((t.On & working).Len(), 1)
	}
	kept := s.Greedy(present)
	if kept.Extra() > g.Budget {
		return s.afresh(g).Placement
	}
	blocking := kept.Blocking()
	if blocking <= tolerance*g.Blocking {
		return kept
	}
	if fresh := s.afresh(g); fresh.blocking <= improvement*blocking {
		return fresh.Placement
	}
	return kept
}

type candidate struct {
	Placement
	blocking float64
}

// afresh chooses the copies anew. A coarse search moves far fewer titles than a
// fine one, so it is tried first.
func (s Placement) afresh(g Goal) candidate {
	rough := s.Greedy(s.Copies(g)).improve(coarse)
	if blocking := rough.Blocking(); blocking <= improvement*tolerance*g.Blocking {
		return candidate{rough, blocking}
	}
	smooth := rough.Improve()
	return candidate{smooth, smooth.Blocking()}
}

// Place gives each title its number of copies, and spreads them as well as it can.
func (s Placement) Place(copies []int) Placement { return s.Greedy(copies).Improve() }
