package media

import (
	"errors"

	"origin/internal/media/demux/mkv"
	"origin/internal/media/demux/mp4"
	"origin/internal/media/demux/raw"
	"origin/internal/media/demux/sampletable"
)

// Build returns the index of src, in memory that grows only as the index does.
// It reads little more than the tables of an ordinary MP4 file, and all of any
// other.
//
// Content that cannot be played gives an *UnplayableError. A failure of src is
// wrapped, and is never one.
func Build(src Source) (*Index, error) { return BuildWithin(src, unlimited{}) }

// BuildWithin is Build for a caller who keeps a budget.
func BuildWithin(src Source, budget Budget) (*Index, error) {
	if src.Size() == 0 {
		return nil, unplayable("the file is empty")
	}
	pass, err := probeSource(src, &costMeter{budget: budget})
	if err != nil {
		return nil, err
	}

	// Every block declares its stream's tracks, so they are settled before the
	// first is cut. The first pass goes by what it has seen by then.
	b, err := pass(nil)
	if err == nil && b.misjudged() {
		b, err = pass(b.used)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

// A pass gives all the samples of a source to a new builder. If present is not
// nil, it says which tracks belong in a stream.
type pass func(present []bool) (*builder, error)

// probeSource tells a source's container, and finds its tracks.
func probeSource(src Source, meter *costMeter) (pass, error) {
	file, err := readFramed(src, meter)
	if fault, ok := errors.AsType[sampletable.Error](err); ok {
		return nil, unplayable("%s; if it plays elsewhere, try: %s", fault, remuxCommand)
	}
	if err != nil {
		return nil, err
	}
	if file != nil {
		program, err := newFramedProgram(file)
		return func(present []bool) (*builder, error) { return program.build(present, meter) }, err
	}
	if err := meter.Begin(src.Size(), 0); err != nil {
		return nil, err
	}
	probe, err := probeTS(src)
	return func(present []bool) (*builder, error) { return buildTS(src, probe, present, meter) }, err
}

// readFramed returns no File for a source that may be MPEG-TS. That has no
// signature, and may begin with anything that no other container does.
func readFramed(src Source, meter *costMeter) (*sampletable.File, error) {
	const signatureSize, firstRequest = 16, 4 << 10
	in := sampletable.NewCursor(src)
	defer in.Close()
	switch head, err := in.Read(0, signatureSize, firstRequest); {
	case err != nil:
		return nil, err
	case mp4.Begins(head):
		return mp4.Read(in, meter)
	case mkv.Begins(head):
		return mkv.Read(in, meter)
	case raw.MayBegin(head):
		return raw.Read(in, meter)
	default:
		return nil, refuseUnsupported(head)
	}
}
