package main

import (
	"fmt"
	"io"

	"origin/internal/media"
	"origin/internal/media/players"
	"origin/internal/media/report"
)

// A survey is the report on several files. As text it is written as it grows, and as JSON at the end.
type survey struct {
	Files    []surveyedFile   `json:"files"`
	Ladders  []surveyedLadder `json:"ladders"`
	Warnings []string         `json:"warnings"`

	text, json  io.Writer // one of them discards
	failed      int
	convertible int // of those that failed
}

type surveyedFile struct {
	File  string `json:"file"`
	Error string `json:"error,omitempty"`
	*report.Report
}

type surveyedLadder struct {
	Folder     string             `json:"folder"`
	Renditions []string           `json:"renditions"`
	Playback   players.Assessment `json:"playback"`
}

func newSurvey(w io.Writer, asJSON bool) *survey {
	s := &survey{Ladders: []surveyedLadder{}, Warnings: []string{}, text: w, json: io.Discard}
	if asJSON {
		s.text, s.json = s.json, s.text
	}
	return s
}

// addFile takes either a report or an error.
func (s *survey) addFile(name string, r *report.Report, err error) {
	f := surveyedFile{File: name, Report: r}
	fmt.Fprintf(s.text, "== %q\n", name)
	if err != nil {
		f.Error = err.Error()
		s.failed++
		fmt.Fprintln(s.text, "error:", err)
		if media.IsConvertible(err) {
			s.convertible++
			fmt.Fprintln(s.text, playsConverted)
		}
	} else {
		_ = r.WriteText(s.text) // end reports a broken output
	}
	fmt.Fprintln(s.text)
	s.Files = append(s.Files, f)
}

func (s *survey) addLadder(l surveyedLadder) {
	fmt.Fprintf(s.text, "== %q is one title, of %q\nmaster.m3u8 gives %s\n", l.Folder, l.Renditions, l.Playback.Gives())
	for _, v := range l.Playback.Players {
		fmt.Fprintf(s.text, "  %v\n", v)
	}
	fmt.Fprintln(s.text)
	s.Ladders = append(s.Ladders, l)
}

func (s *survey) warn(warning string) {
	fmt.Fprintln(s.text, "warning:", warning)
	s.Warnings = append(s.Warnings, warning)
}

// end fails if any file has.
func (s *survey) end() error {
	if _, err := fmt.Fprintf(s.text, "%d of %d files can be played\n", len(s.Files)-s.failed, len(s.Files)); err != nil {
		return err
	}
	if s.convertible > 0 {
		fmt.Fprintf(s.text, "an origin with ffmpeg converts and plays %d more\n", s.convertible)
	}
	if err := writeJSON(s.json, s); err != nil || s.failed == 0 {
		return err
	}
	return fmt.Errorf("%d of %d files cannot be read or played", s.failed, len(s.Files))
}
