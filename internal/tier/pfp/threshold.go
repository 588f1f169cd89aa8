package pfp

// Threshold returns the value of the stored chunk that is worth least, which is
// what a newcomer to a full disk has to beat. Unlike Least it changes nothing.
func (p *Policy) Threshold() float64 {
	if s := p.ranked.Least(); s != nil {
		return s.Value()
	}
	return 0
}
