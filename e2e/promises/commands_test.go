package promises

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// command is one of a binary's commands, as its help describes it.
type command struct {
	words []string // such as simulate, cache
	flags []flag
}

type flag struct {
	short, long string
	value       string // its default or a placeholder; empty for a switch
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*(?: [a-z][a-z-]*)*)`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)(?:=(\S+))?`)
)

func commandsOf(t *testing.T, b build) (all []command) {
	t.Helper()
	s := newSite(t, "COLUMNS=1000") // so that no description wraps and looks like a flag
	_, list, _ := strings.Cut(string(s.run(t, b, "--help")), "\nCommands:\n")
	for _, line := range commandLine.FindAllStringSubmatch(list, -1) {
		c := command{words: strings.Fields(line[1])}
		for _, f := range flagLine.FindAllStringSubmatch(string(s.run(t, b, c.with("--help")...)), -1) {
			c.flags = append(c.flags, flag{f[1], f[2], strings.Trim(strings.TrimSuffix(f[3], ",..."), `"`)})
		}
		if len(c.flags) == 0 {
			t.Fatalf("found no flag in the help of %s, not even --help", c)
		}
		all = append(all, c)
	}
	if len(all) == 0 {
		t.Fatal("found no command in the help")
	}
	return all
}

func (c command) String() string { return strings.Join(c.words, " ") }

func (c command) with(args ...string) []string { return slices.Concat(c.words, args) }

// uses returns ways to give a flag, of which the release takes at least one.
func (f flag) uses(name string) [][]string {
	if f.value == "" {
		return [][]string{{name}}
	}
	return [][]string{{name, f.value}, {name, "1"}, {name, "."}}
}

// With --help a command parses its flags and their values, and does nothing else.
// So a flag may be hidden or become an alias, as long as it is still taken.
func TestEveryReleasedFlagIsTaken(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		s := newSite(t)
		try := func(b build, c command, use []string) error {
			_, err := s.try(t, b, append(c.with(use...), "--help")...)
			return err
		}
		var count int
		for _, c := range commandsOf(t, released) {
			for _, f := range c.flags {
				for name := range strings.FieldsSeq(f.short + " " + f.long) {
					uses := f.uses(name)
					if i := slices.IndexFunc(uses, func(use []string) bool { return try(released, c, use) == nil }); i < 0 {
						t.Errorf("the release's %s takes none of %q; add a value to flag.uses", c, uses)
					} else if err := try(current, c, uses[i]); err != nil {
						t.Error(err)
					}
					count++
				}
			}
		}
		t.Logf("tried %d flags", count)
	})
}

func TestEveryFieldOfAReleasedJSONReportIsWritten(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		s := newSite(t).withLibrary(t)
		origin := newSite(t).withLibrary(t).serve(t, released)
		origin.awaitLibrary()
		// These make a command quick, or fill its report. Any other runs with no arguments.
		arguments := map[string][][]string{
			"check":            {{"--config", released.settings}},
			"inspect":          {{"archive/film.ts"}, {"archive/film.mp4"}, {"archive/film.mkv"}},
			"load":             {{"-n", "2", "--interval=10ms", "-d", "1s", "--cmcd", origin.MasterURL("ladder")}},
			"simulate cache":   {{"--workload=zipf", "--titles=50", "--viewings=500", "--capacity=10%"}},
			"simulate cluster": {{"--servers=1,8"}},
			"simulate cycles":  {{"--length=30s"}},
			"simulate disks":   {{"--arrivals=10000"}},
			"simulate layouts": {{"--disks=2", "--length=30s"}},
			"simulate windows": {{"--peak=10", "--streams=5", "--titles=5", "--length=2m"}},
		}
		for _, c := range commandsOf(t, released) {
			if !slices.ContainsFunc(c.flags, func(f flag) bool { return f.long == "--json" }) {
				continue
			}
			runs, ok := arguments[c.String()]
			if !ok {
				runs = [][]string{nil}
			}
			t.Run(c.String(), func(t *testing.T) {
				fields := func(b build) facts {
					f := facts{}
					for _, args := range runs {
						f.addFields("report", decode[any](t, s.run(t, b, append(c.with(args...), "--json")...)))
					}
					return f
				}
				fields(released).requireIn(t, fields(current))
			})
		}
	})
}

func TestCommandsPrintTheURLsThatTheReleasePrinted(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		printed := func(b build) string {
			s := newSite(t, "ORIGIN_PUBLIC_URL=https://video.example.com", signingKeys).withLibrary(t)
			out := slices.Concat(
				s.run(t, b, "upload", "--to=new", "archive/"+warmTitle, "archive/film.mkv", "archive/film.en.srt"),
				s.run(t, b, "sign", "ladder"),
				s.run(t, b, "sign", "--raw", rawKey),
			)
			return mayDiffer.ReplaceAllString(string(out), "$1")
		}
		if got, want := printed(current), printed(released); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	})
}
