package media

import (
	"errors"
	"fmt"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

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

// buildTS makes one pass over a transport stream.
func buildTS(src Source, probe *tsProbe, present []bool) (*builder, error) {
	program, err := newTSProgram(probe)
	if err != nil {
		return nil, err
	}
	b := newBuilder(program.tracks, present)
	defer b.release()

	taps := make([]*tap, len(program.tracks))
	for i := range taps {
		taps[i] = newTap(&program.tracks[i], codec.Checkpoint{}, func(s *sample) { b.add(i, s, taps[i].splitter) })
	}
	r, err := openTS(src, &program.layout, taps, src.Size())
	if err != nil {
		return nil, err
	}
	defer r.close()

	for r.tables = program.watch; err == nil; {
		err = r.read()
	}
	if _, refused := errors.AsType[*UnplayableError](err); refused {
		return nil, err
	}
	if errors.Is(err, codec.ErrTooLarge) {
		return nil, unplayable("the picture at about byte %d is damaged or over the limit of %d MiB; convert the video with: %s",
			r.offset, codec.MaxSample>>20, convertVideoCommand)
	}
	if !errors.Is(err, mpegts.ErrEnd) {
		return nil, fmt.Errorf("read the source after byte %d: %w", r.offset, err)
	}
	b.cutter.finish()

	b.index.Container, b.index.SourceSize, b.index.ts = containerTS, src.Size(), program.layout
	b.warnings = program.warnings
	return b, reportDamage(&b.warnings, r, b.surveys)
}

// reportDamage warns of what a reader could not use, and refuses a source whose
// main track is all encrypted.
func reportDamage(w *warnings, r *tsReader, surveys []survey) error {
	if n := r.packets.Junk(); n > 0 {
		w.add("skipped %s outside whole packets", count(n, "byte"))
	}
	for i, t := range r.taps {
		track := &surveys[i]
		if t.scrambled > 0 {
			if i == 0 && track.Samples == 0 {
				return unplayable("%s is encrypted; upload a decrypted copy", track.label())
			}
			w.add("%s: left out %s", track.label(), count(t.scrambled, "encrypted packet"))
		}
		if t.losses > 0 {
			w.add("%s: packets are missing, or files were joined, in %s", track.label(), count(t.losses, "place"))
		}
		if n := t.splitter.Dropped(); n > 1 { // a long start code has one byte to spare
			w.add("%s: left out %s in no usable frame", track.label(), count(n, "byte"))
		}
	}
	return nil
}
