// Package playback holds the tests that play titles in hls.js, Shaka Player and
// dash.js, and judge them by pixels and sound.
//
// The page in web/judge plays a URL and records, many times a second, the
// player's time, the picture, the pitch and the subtitles. The titles are test
// cards whose pictures state their own time, so a recording can be compared
// with what the title holds.
//
// A subtest is named for its title, its player and where it starts. With -v it
// prints what was seen and heard, and the player's own errors:
//
//	go test ./e2e/playback -v -run 'TestPlayback/portrait.mov/shaka/middle' -tries 1
//
// The flags -browser, -playlist and -speed vary a viewing, and -examples adds
// the titles of ../shared/inputs/make.
package playback
