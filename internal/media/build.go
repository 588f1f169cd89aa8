package media

// Build reads src and returns its index, in memory that grows only with the
// number of blocks. It opens src once to look at its start and once to read it
// all, and again only if a track turns out to start late or to be unusable.
//
// Content that cannot be played gives an *UnplayableError. A failure of src is
// wrapped, and is never one.
func Build(src Source) (*Index, error) {
	if src.Size() == 0 {
		return nil, unplayable("the file is empty")
	}
	probe, err := probeTS(src)
	if err != nil {
		return nil, err
	}

	// Every block declares its stream's tracks, so they are settled before the
	// first is cut. The first pass goes by what it has seen by then.
	b, err := buildTS(src, probe, nil)
	if err == nil && b.misjudged() {
		b, err = buildTS(src, probe, b.used)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}
