package stats

import (
	"encoding/json"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"origin/internal/statefile"
)

// A folder has a file for each day, such as 2026-01-31.json, with a list of records. Its
// name has the version of that format.
type folder string

const extension = ".json"

type record struct {
	Key      string         `json:"key"` // percent-encoded, as JSON holds only valid UTF-8
	Plays    int64          `json:"plays"`
	Watched  time.Duration  `json:"watched_ns"`
	Audience [Parts]int64   `json:"audience"`
	Bytes    [Sources]int64 `json:"bytes"`
}

func folderIn(state string) folder { return folder(filepath.Join(state, "stats.v1")) }

func (f folder) path(date string) string { return filepath.Join(string(f), date+extension) }

func (f folder) isMissing() bool {
	_, err := os.Stat(string(f))
	return errors.Is(err, fs.ErrNotExist)
}

// dates returns the days that have a file, oldest first.
func (f folder) dates() (dates []string) {
	files, _ := os.ReadDir(string(f)) // there is none at first, and any other fault shows in write
	for _, file := range files {
		date, isJSON := strings.CutSuffix(file.Name(), extension)
		if _, err := time.Parse(time.DateOnly, date); isJSON && err == nil {
			dates = append(dates, date)
		}
	}
	return dates
}

func (f folder) read(date string) ([]Row, error) {
	text, err := os.ReadFile(f.path(date))
	if err != nil {
		return nil, err
	}
	var records []record
	if err := json.Unmarshal(text, &records); err != nil {
		return nil, err
	}
	rows := make([]Row, len(records))
	for i, r := range records {
		key, err := url.PathUnescape(r.Key)
		if err != nil {
			return nil, err
		}
		rows[i] = Row{key, date, Counts{Plays: r.Plays, Watched: r.Watched, Audience: r.Audience, Bytes: r.Bytes}}
	}
	return rows, nil
}

// write replaces a day's file, or removes it if there are no rows.
func (f folder) write(date string, rows []Row) error {
	if len(rows) == 0 {
		if err := os.Remove(f.path(date)); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	records := make([]record, len(rows))
	for i, r := range rows {
		records[i] = record{Key: url.PathEscape(r.Key), Plays: r.Plays, Watched: r.Watched, Audience: r.Audience, Bytes: r.Bytes}
	}
	text, _ := json.Marshal(records) // they have only text and integers
	return statefile.Write(f.path(date), text)
}
