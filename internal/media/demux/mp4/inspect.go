package mp4

import (
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// maxProbes bounds the sample descriptions of a track that are looked into,
// at a request each.
const maxProbes = 16

const longProbeSize = 16 * probeSize

// inspect learns a track's format and Configs from its first frames. If the tables turn out
// not to give the sizes or the key frames, it goes on to read every frame.
func (t *track) inspect(in *sampletable.Cursor) error {
	defer t.CompleteConfigs()
	enough := !slices.ContainsFunc(t.Descriptions, func(f codec.SampleDescription) bool { return f.Grows() })
	for _, f := range t.framesToProbe() {
		agrees, err := t.probeFrame(in, f)
		if err != nil {
			return err
		}
		enough = enough && agrees
	}
	if enough || t.Kind != codec.Video {
		return nil
	}

	for f := range t.Rewind().All() {
		data, err := in.Read(f.Offset, f.Size, in.Size())
		if err != nil {
			return err
		}
		if err := t.Inspect(&f, data); err != nil {
			return err
		}
		if err := t.Put(f); err != nil {
			return err
		}
	}
	return nil
}

// framesToProbe returns the first key frame of each sample description. If the
// tables call every picture a key frame, as they do when a muxer has left out
// the stss box, it adds the second picture.
func (t *track) framesToProbe() (list []media.Frame) {
	seen, allKeys := make([]bool, len(t.Descriptions)), t.Kind == codec.Video
	var second media.Frame
	n := 0
	for f := range t.Frames.All() {
		if n++; n == 2 {
			second = f
		}
		allKeys = allKeys && f.Sync == codec.Key
		if !seen[f.Description] && len(list) < maxProbes && (f.Sync == codec.Key || n == t.Frames.Len()) {
			seen[f.Description], list = true, append(list, f)
		}
	}
	if allKeys && n > 1 {
		list = append(list, second)
	}
	return list
}

// probeFrame reports whether the start of a frame agrees with the tables.
func (t *track) probeFrame(in *sampletable.Cursor, f media.Frame) (agrees bool, err error) {
	id, listed := t.Descriptions[0].Codec, f
	if !t.NeedsFrame(f.Description) {
		return true, t.Inspect(&f, nil)
	}
	// An encoder may put kilobytes of messages before the first slice. Audio has
	// substreams and extensions as far as its end.
	size := probeSize
	if t.Kind == codec.Audio {
		size = longProbeSize
	}
	for read := -1; read < min(size, listed.Size); {
		read = size
		data, err := in.Read(f.Offset, min(f.Size, size), 0)
		if err != nil {
			return false, err
		}
		f = listed
		if err := t.Inspect(&f, data); err != nil {
			return false, err
		}
		if f.Sync == codec.NonSync {
			size = max(size, longProbeSize)
		} else if t.Descriptions[listed.Description].HasUnitsAfter(data, f.Size) {
			size = codec.MaxSample // to count its slices
		}
	}
	same := t.Descriptions[f.Description] == t.Descriptions[listed.Description]
	if same && listed.Sync == codec.Key {
		t.Configs[listed.Description] = t.Configs[f.Description] // the tables may go on naming it
	}
	// Whether an MPEG-2 key frame has its own sequence header shows only in it.
	return f.Sync == codec.Key && listed.Sync == codec.Key && same && id != codec.MPEG2Video, nil
}
