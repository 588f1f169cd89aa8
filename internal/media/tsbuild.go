package media

import (
	"errors"
	"fmt"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// buildTS makes one pass over a transport stream.
func buildTS(src Source, probe *tsProbe, present []bool, meter *costMeter) (*builder, error) {
	program, err := newTSProgram(probe)
	if err != nil {
		return nil, err
	}
	b := newBuilder(containerTS, program.tracks, present, meter)
	defer b.release()

	filters := make([]*pidFilter, len(program.tracks))
	for i := range filters {
		filters[i] = newPIDFilter(&program.tracks[i], codec.Checkpoint{}, func(s *sample) { b.add(i, s, filters[i].splitter) })
	}
	r, err := openTS(src, &program.layout, filters, src.Size())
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
	b.segmenter.finish()

	b.index.SourceSize, b.index.ts = src.Size(), program.layout
	b.warnings = program.warnings
	return b, reportDamage(&b.warnings, r, b.stats)
}

// reportDamage warns of what a reader could not use, and refuses a source whose
// main track is all encrypted.
func reportDamage(w *warnings, r *tsReader, stats []trackStats) error {
	if n := r.packets.Junk(); n > 0 {
		w.add("skipped %s outside whole packets", count(n, "byte"))
	}
	for i, t := range r.filters {
		track := &stats[i]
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
