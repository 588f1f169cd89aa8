package trace

import (
	"encoding/csv"
	"io"
	"strconv"
)

// preamble starts a trace in format 1. Times are in UTC to the millisecond.
const preamble = "# origin trace 1\ntime,title,bytes,watched\n"

// Write writes a whole trace.
func Write(w io.Writer, viewings []Viewing) error {
	if _, err := io.WriteString(w, preamble); err != nil {
		return err
	}
	return writeRows(w, viewings)
}

func writeRows(w io.Writer, viewings []Viewing) error {
	rows := csv.NewWriter(w)
	for _, v := range viewings {
		if err := rows.Write([]string{
			v.Time.UTC().Format("2006-01-02T15:04:05.000Z"), v.Title,
			strconv.FormatInt(v.Bytes, 10), strconv.FormatFloat(min(v.Watched, 1), 'f', 4, 64),
		}); err != nil {
			return err
		}
	}
	rows.Flush()
	return rows.Error()
}
