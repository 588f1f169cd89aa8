package main

import (
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"origin/internal/config"
)

func TestHelpAndVersion(t *testing.T) {
	for line, want := range map[string]string{
		"": "Run the origin.", "help": "Run the origin.", "help help": "Run the origin.", "help serve": "--admin-listen",
		"help simulate cache": "origin simulate cache", "help inspect --help": "s3://", "--version": versionLine() + "\n",
	} {
		var out strings.Builder
		var statuses []int
		parser := newParser(new(commands), kong.Writers(&out, &out), kong.Exit(func(status int) { statuses = append(statuses, status) }))
		_, _ = parser.Parse(withHelpFlag(strings.Fields(line))) // it goes on after what would have been the exit
		if len(statuses) == 0 || statuses[0] != 0 || !strings.Contains(out.String(), want) {
			t.Errorf("origin %s exits with %v, and prints:\n%s", line, statuses, &out)
		}
	}
}

func TestFlagsOverrideSettings(t *testing.T) {
	var given commands
	for command, override := range map[string]func(*config.Config){
		"serve --admin-listen 127.0.0.1:7": func(c *config.Config) { given.Serve.override(c) },
		"check":                            func(c *config.Config) { given.Check.override(c) },
		"upload film.ts":                   func(c *config.Config) { given.Upload.override(c) },
	} {
		if _, err := newParser(&given).Parse(strings.Fields(command + " --archive s3://films --endpoint http://127.0.0.1:9")); err != nil {
			t.Fatal(err)
		}
		c, err := config.Load("", []string{"ORIGIN_ARCHIVE_URL=s3://other"}, override)
		if err != nil || c.Archive.URL != "s3://films" || c.Archive.Endpoint != "http://127.0.0.1:9" || strings.Contains(command, "admin") && c.Admin.Listen != "127.0.0.1:7" {
			t.Errorf("%s gives %+v, %+v and %v", command, c.Archive, c.Admin, err)
		}
	}
}
