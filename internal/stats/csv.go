package stats

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// WriteCSV writes rows as RFC 4180 describes, below a line of headings.
func WriteCSV(w io.Writer, rows []Row) error {
	line := []string{"title", "date", "plays", "watch_seconds", "disk_bytes", "window_bytes", "archive_bytes"}
	for part := range Parts {
		line = append(line, "audience_"+strconv.Itoa(part*100/Parts))
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	_ = out.Write(line) // Error reports it
	for _, row := range rows {
		line = append(line[:0], asText(row.Key), row.Date, strconv.FormatInt(row.Plays, 10), strconv.FormatFloat(row.Watched.Seconds(), 'f', 1, 64))
		for _, n := range append(row.Bytes[:], row.Audience[:]...) {
			line = append(line, strconv.FormatInt(n, 10))
		}
		_ = out.Write(line)
	}
	out.Flush()
	return out.Error()
}

// asText keeps a spreadsheet from taking a key for a formula or a number, by putting an
// apostrophe before any that does not start with a letter. In some locales a spreadsheet
// splits lines at semicolons or tabs, whatever the quotes, so a formula after one gets
// an apostrophe too.
func asText(key string) string {
	var text strings.Builder
	if first, _ := utf8.DecodeRuneInString(key); key != "" && !unicode.IsLetter(first) {
		text.WriteByte('\'')
	}
	startsCell := false
	for _, c := range key {
		if startsCell && strings.ContainsRune("=+-@＝＋－＠", c) {
			text.WriteByte('\'')
		}
		text.WriteRune(c)
		startsCell = strings.ContainsRune(";\t\r\n", c) || startsCell && (c == ' ' || c == '"')
	}
	return text.String()
}
