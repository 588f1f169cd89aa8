// Package mkv lists the frames of Matroska and WebM files. Section numbers
// refer to RFC 9559.
//
// The container has no table of its frames, so it reads the whole file, in one
// request. It needs neither cues nor the sizes of segments and clusters.
package mkv

import (
	"bytes"
	"time"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// maxElement bounds an element that is held in memory, such as a block.
const maxElement = codec.MaxSample + 1<<20

// Begins reports whether head is the start of such a file.
func Begins(head []byte) bool {
	id, _, _ := readHeader(head)
	return id == idEBML
}

// A reader is one call of Read.
type reader struct {
	in   *sampletable.Cursor
	file *sampletable.File

	tracks  map[int64]*track // by the number that blocks use; nil until declared
	scale   time.Duration    // the unit of timestamps
	cluster int64            // the timestamp of the current one
	early   int64            // the offset of a cluster that came before the tracks
	skipped int64            // bytes
	sizes   []int            // of the frames of the current block
}

// Read lists the tracks and frames of a file.
func Read(in *sampletable.Cursor, o sampletable.Options) (*sampletable.File, error) {
	if err := o.Meter.Begin(in.Size(), 0); err != nil {
		return nil, err
	}
	r := reader{in: in, file: &sampletable.File{Container: "Matroska", Size: in.Size(), Options: o}, scale: time.Millisecond}
	for offset := int64(0); offset < r.file.Size; {
		var err error
		if offset, err = r.step(offset); err != nil {
			return nil, err
		}
	}
	if r.tracks == nil {
		return nil, sampletable.Error("the file has no list of tracks")
	}
	if r.skipped > 0 {
		r.file.Warnings.Add("skipped %d bytes that are damaged or cut short", r.skipped)
	}
	for _, t := range r.file.Tracks {
		t.CompleteConfigs()
		if t.Kind == codec.Video && t.Supported() {
			if err := addDecodingTimes(t); err != nil {
				return nil, err
			}
		}
	}
	return r.file, nil
}

// step takes the element at offset, and returns the offset of the next. It
// treats the children of segments and clusters as if they followed them.
func (r *reader) step(offset int64) (next int64, err error) {
	head, err := r.in.Read(offset, maxHeader, r.file.Size)
	if err != nil {
		return 0, err
	}
	id, size, n := readHeader(head)
	start := offset + int64(n)
	if id == idCluster && r.tracks == nil && r.early == 0 {
		r.early = offset
	}
	switch {
	case id == idSegment, id == idCluster:
		return start, nil
	case size > r.file.Size-start:
		return r.resync(offset)
	case id == idEBML && r.tracks != nil:
		r.file.Warnings.Add("another file is joined to the end of this one, and is left out")
		return r.file.Size, nil
	}

	switch id {
	case idAttachments:
		r.file.Warnings.Add("attachments, such as cover art and fonts, are left out")
		return start + size, nil
	case idChapters:
		if size <= maxChapterBytes {
			return r.take(id, start, int(size))
		}
		r.file.Warnings.Add("the chapters take over %d MiB, and are left out", maxChapterBytes>>20)
		return start + size, nil
	case idSeekHead, idCues, idTags, idVoid, idCRC, idPosition, idPrevSize, idSilentTracks:
		return start + size, nil
	case idEBML, idInfo, idTracks, idTimestamp, idSimpleBlock, idBlockGroup:
		if size <= maxElement {
			return r.take(id, start, int(size))
		}
	}
	return r.resync(offset)
}

// take reads the content of an element that matters.
func (r *reader) take(id, start int64, size int) (next int64, err error) {
	content, err := r.in.Read(start, size, r.file.Size)
	if err != nil {
		return 0, err
	}
	switch e := element(content); {
	case id == idEBML && e.find(idDocType).text() == "webm":
		r.file.Container = "WebM"
	case id == idInfo:
		r.scale = min(max(time.Duration(e.find(idTimestampScale).number(int64(r.scale))), 1), time.Second)
	case id == idChapters:
		r.file.SetChapters(readChapters(e))
	case id == idTimestamp:
		r.cluster = e.number(0)
	case id == idSimpleBlock:
		err = r.readBlock(block{content: e, offset: start, simple: true})
	case id == idBlockGroup:
		err = r.readGroup(e, start)
	case id == idTracks && r.tracks == nil:
		if err = r.readTracks(e); r.file.Unplayable() {
			return r.file.Size, err // there is no use in reading on
		}
		if r.early > 0 {
			return r.early, err
		}
	}
	return start + int64(size), err
}

// resync returns the offset of the first cluster after the damage at offset.
func (r *reader) resync(offset int64) (next int64, err error) {
	const mark, stride = "\x1F\x43\xB6\x75", 4 << 10
	for next = offset + 1; next < r.file.Size; next += stride {
		b, err := r.in.Read(next, stride+len(mark)-1, r.file.Size)
		if err != nil {
			return 0, err
		}
		if i := bytes.Index(b, []byte(mark)); i >= 0 {
			next += int64(i)
			break
		}
	}
	r.skipped += min(next, r.file.Size) - offset
	return next, nil
}

// toTime converts to the nearest Time. Muxers round frame durations down to a
// nanosecond, and this gives back the exact one.
func toTime(d time.Duration) codec.Time {
	const second = codec.Time(time.Second)
	whole, part := codec.Time(d/time.Second), codec.Time(d%time.Second)
	return whole*codec.Second + (part*codec.Second+second*3/4)/second
}
