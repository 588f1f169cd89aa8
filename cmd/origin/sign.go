package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"origin/internal/config"
	"origin/internal/server"
)

type signCmd struct {
	Key    string        `arg:"" help:"A title's key, or the folder of its renditions."`
	Config string        `help:"Settings file with signing.keys." placeholder:"FILE"`
	TTL    time.Duration `default:"1h" help:"How long the URL can start a viewing."`
	Format string        `default:"hls" enum:"hls,ts,cmaf,dash,chapters" help:"Which URL to print: hls (master.m3u8), ts, cmaf, dash or chapters. The token of any one opens them all."`
	Raw    bool          `help:"Print the URL of the object itself, not of its playlist."`
}

var formats = map[string]*server.Entry{
	"hls": server.Master, "ts": server.TS, "cmaf": server.CMAF, "dash": server.DASH, "chapters": server.Chapters,
}

func (s *signCmd) Run() error {
	c, err := config.Load(s.Config, os.Environ(), nil)
	if err != nil {
		return err
	}
	return s.write(c, os.Stdout)
}

func (s *signCmd) write(c config.Config, w io.Writer) error {
	key := strings.Trim(s.Key, "/")
	switch {
	case len(c.Signing.Keys) == 0:
		return errors.New("signing.keys is empty, so URLs need no token; give --config the server's settings")
	case key == "":
		return errors.New("the key is empty")
	case s.TTL <= 0:
		return fmt.Errorf("--ttl is %v; it must be over 0", s.TTL)
	case s.Raw && formats[s.Format] != server.Master:
		return fmt.Errorf("--raw and --format %s name different URLs; give one of them", s.Format)
	}
	links := server.Links{Keys: c.Signing.Keys, TTL: s.TTL}
	path := links.Of(formats[s.Format], key)
	if s.Raw {
		path = links.Raw(key)
	}
	_, err := fmt.Fprintln(w, c.BaseURL()+path)
	return err
}
