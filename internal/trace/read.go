package trace

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// Trace is what Read makes of a file.
type Trace struct {
	Viewings []Viewing // in order of time; rows of the same time keep their order
	Sized    bool      // the file gives sizes
	Notes    []string  // what its owner might not expect of how it was read
}

// Read reads a table with the columns time and title, and optionally bytes and
// watched, in whatever way a person or a spreadsheet has saved it. What could
// mean two things is an error that names the line.
func Read(r io.Reader) (*Trace, error) {
	text, err := plainText(r)
	if err != nil {
		return nil, err
	}
	h, err := findHeader(text)
	if err != nil {
		return nil, err
	}
	t := table{header: h, titles: map[string]*title{}}
	rows := newCSV(text, h.separator)
	rows.ReuseRecord = true
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return t.finish()
		}
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("line %d: %w; put the cell in quotes, and double any within it", h.line+bad.StartLine, bad.Err)
		}
		if err != nil {
			return nil, err
		}
		if err := t.add(row); err != nil {
			line, _ := rows.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", h.line+line, err)
		}
	}
}

// table gathers rows, and holds them to the form of the first.
type table struct {
	*header
	viewings []Viewing
	titles   map[string]*title
	resized  int // titles with more than one size
	bytes    int64

	unicode bool   // some title is in UTF-8, and not plain ASCII
	legacy  string // some title that is not in UTF-8

	clock  clock
	filled [columns]bool
}

type title struct {
	name    string // shared by its rows
	bytes   int64
	resized bool
}

func (t *table) add(row []string) error {
	for i := range row {
		row[i] = trim(row[i])
	}
	for len(row) > 0 && row[len(row)-1] == "" {
		row = row[:len(row)-1]
	}
	if len(row) == 0 || t.repeats(row) || t.comment(row) {
		return nil
	}
	if len(row) > len(t.names) {
		return fmt.Errorf("it has %d cells and the header %d; put a value that holds %q in quotes", len(row), len(t.names), t.separator)
	}
	if err := t.checkFilled(row); err != nil {
		return err
	}
	v, err := t.parse(row)
	if err != nil {
		return err
	}
	if t.bytes += v.Bytes; t.bytes < 0 || t.bytes > math.MaxInt64/2 {
		return errors.New("the sizes add up to more than 4 EiB")
	}
	t.viewings = append(t.viewings, v)
	return nil
}

// comment tells a remark from a row whose first cell is a title such as #1.
func (t *table) comment(row []string) bool {
	return strings.HasPrefix(row[0], "#") && (len(row) == 1 || t.index[timeColumn] == 0)
}

func (t *table) checkFilled(row []string) error {
	for c := range columns {
		filled := t.cell(row, c) != ""
		if len(t.viewings) == 0 {
			t.filled[c] = filled || c == timeColumn || c == titleColumn
		}
		switch name := spellings[c][0]; {
		case t.filled[c] && !filled:
			return fmt.Errorf("%s is missing; fill it in or remove the row", name)
		case !t.filled[c] && filled:
			return fmt.Errorf("%s is given here but not in the rows before; give it in all or in none", name)
		}
	}
	return nil
}

func (t *table) parse(row []string) (v Viewing, err error) {
	v = Viewing{Bytes: 1, Watched: 1}
	var c clock
	if v.Time, c, err = parseTime(t.cell(row, timeColumn)); err != nil {
		return v, err
	}
	if len(t.viewings) == 0 {
		t.clock = c
	} else if !c.agrees(t.clock) {
		return v, fmt.Errorf("time %q is %s, but the first row's is %s; write all alike", t.cell(row, timeColumn), c, t.clock)
	}
	if t.filled[bytesColumn] {
		if v.Bytes, err = parseBytes(t.cell(row, bytesColumn)); err != nil {
			return v, err
		}
	}
	if t.filled[watchedColumn] {
		if v.Watched, err = parseShare(t.cell(row, watchedColumn)); err != nil {
			return v, err
		}
	}
	v.Title = t.intern(t.cell(row, titleColumn), v.Bytes)
	return v, nil
}

func (t *table) intern(name string, bytes int64) string {
	known := t.titles[name]
	if known == nil {
		known = &title{name: strings.Clone(name), bytes: bytes}
		t.titles[known.name] = known
		if !utf8.ValidString(name) {
			t.legacy = known.name
		} else if utf8.RuneCountInString(name) < len(name) {
			t.unicode = true
		}
	}
	if known.bytes != bytes && !known.resized {
		known.resized = true
		t.resized++
	}
	return known.name
}

func (t *table) finish() (*Trace, error) {
	if len(t.viewings) == 0 {
		return nil, fmt.Errorf("line %d: no viewings follow the header", t.line)
	}
	slices.SortStableFunc(t.viewings, func(a, b Viewing) int { return a.Time.Compare(b.Time) })
	trace := &Trace{Viewings: t.viewings, Sized: t.filled[bytesColumn]}
	note := func(format string, args ...any) { trace.Notes = append(trace.Notes, fmt.Sprintf(format, args...)) }
	for i, name := range t.names {
		if trim(name) != "" && !slices.Contains(t.index[:], i) {
			note("column %q is not used; the known ones are time, title, bytes and watched", name)
		}
	}
	if t.resized > 0 {
		note("%d titles come in more than one size, and each size counts as a title; bytes should be the size of the whole", t.resized)
	}
	if t.unicode && t.legacy != "" {
		note("title %q is not in UTF-8 but others are, so one title may count as two; save the file in one encoding", t.legacy)
	}
	if t.filled[watchedColumn] && !trace.Sized {
		note("watched has no effect without bytes, as a title of 1 byte has no parts")
	}
	return trace, nil
}
