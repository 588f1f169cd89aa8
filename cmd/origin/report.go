package main

import (
	"encoding/json"
	"io"
	"os"
)

func writeJSON(w io.Writer, v any) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(v)
}

// writeReport writes v as JSON, or else has text write it for a person.
func writeReport(w io.Writer, asJSON bool, v any, text func(io.Writer) error) error {
	if asJSON {
		return writeJSON(w, v)
	}
	return text(w)
}

// printRows is writeReport for a table on standard output.
func printRows[Row any](asJSON bool, rows []Row, table func(io.Writer, []Row) error) error {
	return writeReport(os.Stdout, asJSON, rows, func(w io.Writer) error { return table(w, rows) })
}
