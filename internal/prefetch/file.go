package prefetch

import (
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"time"

	"origin/internal/chunks"
	"origin/internal/statefile"
)

// holdsFile is in format 1: a JSON array of holdRecord.
const holdsFile = "pins.v1.json"

// holdRecord names the streams as well as the key, so that they are safe from
// the moment of a start, before the catalogue can say what they are.
type holdRecord struct {
	Key       string         `json:"key"`
	Until     time.Time      `json:"until,omitzero"`
	Bytes     int64          `json:"bytes"`
	Footprint int64          `json:"footprint"`
	Streams   []streamRecord `json:"streams"`
	// Waiting marks a file that does not play yet, and so has no streams and no size.
	Waiting bool `json:"waiting,omitempty"`
}

type streamRecord struct {
	// Track is the ID of a derived track, or zero for the file itself.
	Track  chunks.Title    `json:"track,omitempty,string"`
	Source chunks.Source   `json:"source,string"`
	Output chunks.OutputID `json:"rendition"`
	Chunks uint32          `json:"runs"`
}

func encodeHolds(holds []hold) ([]byte, error) {
	records := []holdRecord{}
	for _, h := range holds {
		r := holdRecord{Key: h.key, Until: h.until, Bytes: h.whole.bytes, Footprint: h.whole.footprint, Waiting: len(h.streams) == 0}
		for _, s := range h.streams {
			if s.Title == chunks.TitleOf(h.key) {
				s.Title = 0
			}
			r.Streams = append(r.Streams, streamRecord{s.Title, s.Source, s.OutputID, s.Chunks})
		}
		records = append(records, r)
	}
	return json.Marshal(records)
}

func decodeHolds(data []byte) (holds []hold, err error) {
	var records []holdRecord
	if err := json.Unmarshal(data, &records); err != nil {
		return nil, err
	}
	for _, r := range records {
		if r.Key == "" || r.Bytes < 0 || r.Bytes == 0 && !r.Waiting || r.Footprint < r.Bytes {
			return nil, errors.New("a pin lacks its key or its size")
		}
		whole := extent{r.Bytes, r.Footprint}
		h := hold{key: r.Key, until: r.Until, whole: whole, own: whole, swept: everything{}}
		for _, s := range r.Streams {
			h.streams = append(h.streams, chunks.Stream{Title: cmp.Or(s.Track, chunks.TitleOf(r.Key)), Source: s.Source, OutputID: s.Output, Chunks: s.Chunks})
		}
		holds = append(holds, h)
	}
	return holds, nil
}

func (f *Fetcher) restore() {
	var holds []hold
	data, err := os.ReadFile(f.file)
	if err == nil {
		holds, err = decodeHolds(data)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.Log.Warn("cannot read the pins; pin those titles again", "file", f.file, "err", err)
	}
	for _, h := range holds {
		f.put(h)
	}
}

// save is for a caller who has f.changing. If it fails, the holds still apply
// until the next start.
func (f *Fetcher) save() {
	data, err := encodeHolds(f.allHolds())
	if err == nil {
		err = statefile.Write(f.file, data)
	}
	if err != nil {
		f.Log.Error("cannot save the pins", "file", f.file, "err", err)
	}
}

// saveIfMissing lets the pins outlive a deleted state folder.
func (f *Fetcher) saveIfMissing() {
	f.changing.Lock()
	defer f.changing.Unlock()
	if _, err := os.Stat(f.file); errors.Is(err, fs.ErrNotExist) && len(f.allHolds()) > 0 {
		f.save()
	}
}
