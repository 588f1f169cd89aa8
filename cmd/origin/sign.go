package main

import (
	"errors"
	"fmt"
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
	Raw    bool          `help:"Print the URL of the object itself, not of its playlist."`
}

func (s *signCmd) Run() error {
	c, err := config.Load(s.Config, os.Environ(), nil)
	key := strings.Trim(s.Key, "/")
	switch {
	case err != nil:
		return err
	case len(c.Signing.Keys) == 0:
		return errors.New("signing.keys is empty, so URLs need no token; give --config the server's settings")
	case key == "":
		return errors.New("the key is empty")
	case s.TTL <= 0:
		return fmt.Errorf("--ttl is %v; it must be over 0", s.TTL)
	}
	links := server.Links{Keys: c.Signing.Keys, TTL: s.TTL}
	path := links.Master(key)
	if s.Raw {
		path = links.Raw(key)
	}
	_, err = fmt.Println(c.BaseURL() + path)
	return err
}
