package packager

import (
	"errors"
	"slices"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/demux/mkv"
	"origin/internal/media/demux/mp4"
	rawaudio "origin/internal/media/demux/raw"
	"origin/internal/media/demux/sampletable"
	tsdemux "origin/internal/media/demux/ts"
	"origin/internal/media/movie"
	tsmux "origin/internal/media/mux/ts"
)

// A pass gives all the samples of a source to a new builder. If present is not
// nil, it says which tracks belong in a stream.
type pass func(present []bool) (*builder, error)

// probeSource tells a source's container, and finds its tracks.
func probeSource(src media.Source, meter *costMeter, silent bool) (pass, error) {
	file, err := readTables(src, meter, silent)
	if fault, ok := errors.AsType[sampletable.Error](err); ok {
		return nil, media.Unplayable("%s; if it plays elsewhere, try: %s", fault, advice.Source{Subtitles: true}.Remux())
	}
	if err != nil {
		return nil, err
	}
	if file != nil {
		program, err := sampletable.NewProgram(file, tsmux.Carries)
		return func(present []bool) (*builder, error) { return scanTables(file, program, present, meter), nil }, err
	}
	if err := meter.Begin(src.Size(), 0); err != nil {
		return nil, err
	}
	probe, err := tsdemux.NewProbe(src)
	return func(present []bool) (*builder, error) { return scanTS(src, probe, present, meter) }, err
}

// readTables returns no File for a source that may be MPEG-TS. That has no
// signature, and may begin with anything that no other container does.
func readTables(src media.Source, meter *costMeter, silent bool) (*sampletable.File, error) {
	const signatureSize, firstRequest = 16, 4 << 10
	in := sampletable.NewCursor(src)
	defer in.Close()
	o := sampletable.Options{Meter: meter, Fits: tsmux.Fits, Silent: silent}
	switch head, err := in.Read(0, signatureSize, firstRequest); {
	case err != nil:
		return nil, err
	case mp4.Begins(head):
		return mp4.Read(in, o)
	case mkv.Begins(head):
		return mkv.Read(in, o)
	case rawaudio.MayBegin(head):
		return rawaudio.Read(in, o)
	default:
		return nil, refuseUnsupported(head)
	}
}

func scanTS(src media.Source, probe *tsdemux.Probe, present []bool, meter *costMeter) (*builder, error) {
	program, err := tsdemux.NewProgram(probe)
	if err != nil {
		return nil, err
	}
	b := newBuilder(media.ContainerTS, program.Tracks, len(program.Tracks), present, meter)
	defer b.release()
	if err := program.Scan(src, b.add); err != nil {
		return nil, err
	}
	b.segmenter.Finish()
	b.index.SourceSize, b.index.PIDs, b.warnings = src.Size(), program.Layout, program.Warnings
	b.advice = b.adviceOfTS()
	return b, nil
}

func scanTables(file *sampletable.File, program *sampletable.Program, present []bool, meter *costMeter) *builder {
	b := newBuilder(file.Container, program.Tracks, program.Carried, present, meter)
	defer b.release()
	for _, t := range program.Tables {
		b.shown = append(b.shown, movie.Interval{From: t.ShownFrom, Until: t.ShownUntil})
	}
	program.Scan(func(track int, s *media.Sample) {
		s.Size = tsmux.SampleSize(&s.Frame, &program.Tracks[track].Descriptions[s.Frame.Description])
		b.add(track, s, nil)
	})
	b.segmenter.Finish()
	b.index.SourceSize, b.warnings, b.texts, b.chapters = file.Size, slices.Clone(program.Warnings), program.Texts, file.Chapters
	b.advice = program.Advice
	return b
}
