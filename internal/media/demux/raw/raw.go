// Package raw lists the frames of audio that has no container, such as an
// .mp3, .aac or .ac3 file.
package raw

import (
	"bytes"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

const (
	id3Header = 10
	id3v1Size = 128 // the older tag, at the end
	// readSize holds the padding after a tag, and three frames of any codec.
	readSize = 32 << 10
)

// MayBegin reports whether head could be the start of such a file. A transport
// stream may begin with anything, so only Read can tell.
func MayBegin(head []byte) bool { return tagSize(head) > 0 || codec.SniffAudio(head) != "" }

// tagSize returns the length of the ID3v2 tag that b begins with, or zero.
func tagSize(b []byte) (size int64) {
	if len(b) < id3Header || !bytes.HasPrefix(b, []byte("ID3")) {
		return 0
	}
	for _, c := range b[6:id3Header] {
		size = size<<7 | int64(c&0x7F)
	}
	const hasFooter = 0x10
	if b[5]&hasFooter != 0 {
		size += id3Header
	}
	return id3Header + size
}

// Read lists the frames of a file. It returns no File if it is of another kind.
func Read(in *sampletable.Cursor, o sampletable.Options) (*sampletable.File, error) {
	if err := o.Meter.Begin(in.Size(), 0); err != nil {
		return nil, err
	}
	file := &sampletable.File{Container: "raw audio", Size: in.Size(), Options: o}
	var start int64
	for {
		b, err := in.Read(start, readSize, in.Size())
		if err != nil {
			return nil, err
		}
		if size := tagSize(b); size > 0 {
			if bytes.Contains(b[:min(size, int64(len(b)))], []byte("APIC")) {
				file.Warnings.Add("cover art is left out")
			}
			start += size
			continue
		}
		frames := bytes.TrimLeft(b, "\x00")
		id := codec.SniffAudioRun(frames)
		if id == "" {
			return nil, nil
		}
		return file, addFrames(file, in, id, start+int64(len(b)-len(frames)))
	}
}

func addFrames(file *sampletable.File, in *sampletable.Cursor, id codec.ID, start int64) error {
	t := &sampletable.Track{Kind: codec.Audio}
	t.Declare(codec.Declaration{SampleDescription: codec.SampleDescription{Codec: id}})
	err := file.AddTrack(t)

	splitter := codec.NewSplitter(id, codec.Checkpoint{}, func(s *codec.Sample) {
		f := media.Frame{Offset: start + int64(s.From.Skip), Size: len(s.Data), PTS: s.PTS, DTS: s.DTS}
		if err == nil {
			err = t.Inspect(&f, s.Data)
		}
		if err == nil {
			err = t.Add(f)
		}
	})
	defer splitter.Release()

	splitter.Begin(codec.Chunk{Stamp: codec.Stamp{Valid: true}})
	for offset := start; offset < file.Size && err == nil; offset += readSize {
		b, failure := in.Read(offset, readSize, file.Size)
		if failure != nil {
			return failure
		}
		_ = splitter.Write(b) // only a picture can be too large
	}
	splitter.Flush()
	t.CompleteConfigs()
	if n := splitter.Dropped(); n > 0 && n != id3v1Size {
		file.Warnings.Add("skipped %d bytes outside whole frames", n)
	}
	return err
}
