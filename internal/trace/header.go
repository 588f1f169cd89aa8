package trace

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

type column int

const (
	timeColumn column = iota
	titleColumn
	bytesColumn
	watchedColumn
	columns
)

// spellings are the names of each column, in lower case and letters alone. The
// first is its own, and wins over the others.
var spellings = [columns][]string{
	timeColumn:    {"time", "timestamp", "datetime", "date"},
	titleColumn:   {"title", "key"},
	bytesColumn:   {"bytes", "size", "sizebytes"},
	watchedColumn: {"watched", "share", "sharewatched", "watchedshare", "fraction", "fractionwatched", "watchedfraction"},
}

// maxPreamble is how many lines may come before the header.
const maxPreamble = 100

// header says how to read the rows below it.
type header struct {
	line      int
	separator rune
	names     []string
	index     [columns]int // in a row, or -1
}

// findHeader reads up to the first line that names a time and a title column.
func findHeader(text *bufio.Reader) (*header, error) {
	var first string
	var firstLine int
	for line := 1; line <= maxPreamble; line++ {
		content, err := text.ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		for _, separator := range ",;\t|" {
			names, _ := newCSV(strings.NewReader(strings.TrimLeft(content, "\ufeff")), separator).Read() // a title line need not be CSV
			h := &header{line: line, separator: separator, names: names}
			if err := h.locate(); h.index[timeColumn] >= 0 && h.index[titleColumn] >= 0 {
				return h, err
			}
		}
		if first == "" {
			first, firstLine = trim(content), line
		}
	}
	if first == "" {
		return nil, errors.New("the file is empty")
	}
	return nil, fmt.Errorf("line %d: %.60q is not a header, and none follows; start the table with time,title", firstLine, first)
}

func newCSV(r io.Reader, separator rune) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.TrimLeadingSpace = separator, -1, separator != '\t'
	return c
}

func (h *header) locate() (err error) {
	for c, names := range spellings {
		h.index[c] = -1
		for _, name := range names {
			for i, given := range h.names {
				if letters(given) != name {
					continue
				}
				if h.index[c] >= 0 {
					err = fmt.Errorf("line %d: two columns are called %s; rename one", h.line, name)
				}
				h.index[c] = i
			}
			if h.index[c] >= 0 {
				break
			}
		}
	}
	return err
}

// cell returns a row's value in a column, or "" if it has none.
func (h *header) cell(row []string, c column) string {
	if i := h.index[c]; i >= 0 && i < len(row) {
		return row[i]
	}
	return ""
}

// repeats reports whether a row is the header again, as in files put end to end.
func (h *header) repeats(row []string) bool {
	is := func(c column) bool { return strings.EqualFold(h.cell(row, c), trim(h.names[h.index[c]])) }
	return is(timeColumn) && is(titleColumn)
}

func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// trim removes spaces, and the invisible marks that pasting, DOS and padding leave.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a' || r == 0
	})
}
