package ts

import (
	"errors"
	"fmt"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// Scan reads all of src and hands emit every sample, with the Splitter that has
// just made it. It completes the Layout and the Warnings, so it may run only once.
func (p *Program) Scan(src media.Source, emit func(track int, s *media.Sample, from codec.Splitter)) error {
	filters := make([]*pidFilter, len(p.Tracks))
	for i := range filters {
		filters[i] = newPIDFilter(&p.Tracks[i], codec.Checkpoint{}, func(s *media.Sample) { emit(i, s, filters[i].splitter) })
	}
	r, err := openReader(src, &p.Layout, filters, src.Size())
	if err != nil {
		return err
	}
	defer r.close()

	for r.tables = p.watch; err == nil; {
		err = r.read()
	}
	if _, refused := errors.AsType[*media.UnplayableError](err); refused {
		return err
	}
	if errors.Is(err, codec.ErrTooLarge) {
		return media.Unplayable("the picture at about byte %d is damaged or over the limit of %d MiB; convert the video with: %s",
			r.offset, codec.MaxSample>>20, advice.Source{}.ConvertVideo())
	}
	if !errors.Is(err, mpegts.ErrEnd) {
		return fmt.Errorf("read the source after byte %d: %w", r.offset, err)
	}
	return p.reportDamage(r)
}

// reportDamage warns of what a reader could not use, and refuses a source whose
// main track is all encrypted.
func (p *Program) reportDamage(r *reader) error {
	w := &p.Warnings
	if n := r.packets.Junk(); n > 0 {
		w.Add("skipped %s outside whole packets", advice.Count(n, "byte"))
	}
	for i, f := range r.filters {
		track := &p.Tracks[i]
		if f.scrambled > 0 {
			if i == 0 && !f.emitted {
				return media.Unplayable("%s is encrypted; upload a decrypted copy", track.Label())
			}
			w.Add("%s: left out %s", track.Label(), advice.Count(f.scrambled, "encrypted packet"))
		}
		if f.losses > 0 {
			w.Add("%s: packets are missing, or files were joined, in %s", track.Label(), advice.Count(f.losses, "place"))
		}
		if n := f.splitter.Dropped(); n > 1 { // a long start code has one byte to spare
			w.Add("%s: left out %s in no usable frame", track.Label(), advice.Count(n, "byte"))
		}
	}
	return nil
}
