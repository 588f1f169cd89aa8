package main

import (
	"io"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/token"
)

func TestSignMakesEveryClaim(t *testing.T) {
	c := config.Default()
	c.Signing.Keys, c.PublicURL = []string{"a secret"}, "https://v.example"
	var out strings.Builder
	command := signCmd{Key: "films/a.mp4", TTL: time.Hour, Format: "dash", Prefix: "films", Customer: "42", Start: 1.5, End: new(60.0), InPath: true}
	if err := command.write(c, &out); err != nil {
		t.Fatal(err)
	}
	text := strings.TrimSuffix(strings.TrimPrefix(out.String(), "https://v.example/t/"), "/dash/films/a.mp4/manifest.mpd\n")
	got, err := token.NewVerifier(c.Signing.Keys, nil).Verify(text, "films/b.mp4", time.Now().Add(59*time.Minute), token.Play)
	if err != nil || got.Customer != "42" || got.Preview != (token.Preview{Start: 1500 * time.Millisecond, End: time.Minute}) {
		t.Errorf("%s gives %+v and %v", &out, got, err)
	}

	for want, command := range map[string]signCmd{
		"--scope": {Scope: "viewing"}, "end after start": {Start: 5, End: new(4.0)}, "--end is 0": {End: new(0.0)}, "not in --prefix": {Prefix: "film"},
		"a preview cannot": {Raw: true, End: new(4.0)}, "packaged folder": {Raw: true, Scope: "play"},
	} {
		command.Key, command.TTL, command.Format = "films/a.mp4", time.Hour, "hls"
		if err := command.write(c, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSignGivesNoLinkThatEncryptionRefuses(t *testing.T) {
	for _, c := range []struct {
		scheme, want string
		command      signCmd
	}{
		{config.SchemeAES128, "not served", signCmd{Key: "a.mp4", Format: "dash"}},
		{config.SchemeCBCS, "not served", signCmd{Key: "a.mp4", Format: "ts"}},
		{config.SchemeCBCS, "--scope download", signCmd{Key: "a/master.m3u8", Format: "hls", Raw: true, Scope: "play", Prefix: "a/"}},
	} {
		settings := config.Default()
		settings.Signing.Keys, settings.Encryption.Scheme, c.command.TTL = []string{"a secret"}, c.scheme, time.Hour
		if err := c.command.write(settings, io.Discard); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}
