package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/config"
	"origin/internal/server"
	"origin/internal/token"
)

type signCmd struct {
	Key    string        `arg:"" help:"A title's key, or the folder of its renditions."`
	Config string        `help:"Settings file with signing.keys." placeholder:"FILE"`
	TTL    time.Duration `default:"1h" help:"How long the URL can start a viewing."`
	Format string        `default:"hls" enum:"hls,ts,cmaf,dash,chapters" help:"Which URL to print: hls (master.m3u8), ts, cmaf, dash or chapters. The token of any one opens them all."`
	Raw    bool          `help:"Print the URL of the object itself, not of its playlist. Its token is for downloading."`

	Scope    string   `help:"What the token is for: play or download. The default is play, or download with --raw." placeholder:"SCOPE"`
	Prefix   string   `help:"Open all of a folder that holds the key, such as films/." placeholder:"FOLDER"`
	Customer string   `aliases:"sub" help:"Who the token is for, as the access log is to show it." placeholder:"NAME"`
	Start    float64  `help:"Open only a preview, from this second." placeholder:"SECONDS"`
	End      *float64 `help:"Open only a preview, up to this second." placeholder:"SECONDS"`
	InPath   bool     `help:"Put the token in the path, so that relative URLs inherit it."`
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
	case s.Format == "dash" && c.Encryption.Scheme == config.SchemeAES128, s.Format == "ts" && c.Encryption.Scheme == config.SchemeCBCS:
		return fmt.Errorf("--format %s is not served while encryption.scheme is %s", s.Format, c.Encryption.Scheme)
	case s.Raw && s.Scope == string(token.Play) && c.Encryption.Scheme != config.SchemeNone && discover.IsManifest(key):
		return errors.New("with encryption on, a packaged folder is in the clear, so it needs --scope download")
	}
	g, err := s.grant(key)
	if err != nil {
		return err
	}
	path, text := formats[s.Format].Path(key), token.Keys(c.Signing.Keys).Issue(g)
	if s.Raw {
		path = server.RawPath(key)
	}
	if s.InPath {
		path = server.BelowToken(text, path)
	} else {
		path += "?" + token.Param + "=" + text
	}
	_, err = fmt.Fprintln(w, c.BaseURL()+path)
	return err
}

// grant returns what the flags ask for, if that would open the URL.
func (s *signCmd) grant(key string) (token.Grant, error) {
	g := token.Grant{Scope: token.Play, Key: key, Customer: s.Customer, Expires: time.Now().Add(s.TTL + time.Second)} // exp is rounded down
	if g.Preview.Start = time.Duration(s.Start * float64(time.Second)); s.End != nil {
		if g.Preview.End = time.Duration(*s.End * float64(time.Second)); g.Preview.End == 0 {
			return g, errors.New("--end is 0, so the preview is empty; leave it out to open the title up to its end")
		}
	}
	if s.Raw {
		g.Scope = token.Download
	}
	if g.Scope = cmp.Or(token.Scope(s.Scope), g.Scope); s.Prefix != "" {
		g.Key, g.Prefix = "", strings.Trim(s.Prefix, "/")+"/"
	}
	switch err := g.Validate(); {
	case g.Scope != token.Play && g.Scope != token.Download:
		return g, fmt.Errorf("--scope is %q; it must be play or download", s.Scope)
	case err != nil:
		return g, fmt.Errorf("the token would be refused: %w", err)
	case !g.Covers(key):
		return g, fmt.Errorf("%q is not in --prefix %s", key, g.Prefix)
	case s.Raw && g.Preview != token.Preview{}:
		return g, errors.New("a preview cannot open an object; leave out --raw, or --start and --end")
	case s.Raw && g.Scope == token.Play && g.Prefix == "":
		return g, errors.New("a token for playing opens objects only in a packaged folder; give that as --prefix")
	}
	return g, nil
}
