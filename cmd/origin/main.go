// Origin serves the videos in an S3 bucket or a directory as HLS and DASH.
package main

import (
	"os"
	"slices"

	"github.com/alecthomas/kong"
)

type commands struct {
	ShowVersion kong.VersionFlag `name:"version" help:"Print the version."`

	Serve    serveCmd    `cmd:"" help:"Run the origin."`
	Cluster  clusterCmd  `cmd:"" help:"Try a cluster on this machine: an etcd, some nodes and the sample titles."`
	Check    checkCmd    `cmd:"" help:"Check the settings, and try the archive and the disks."`
	Upload   uploadCmd   `cmd:"" help:"Check files, put them into the archive, and print their playlist URLs."`
	Inspect  inspectCmd  `cmd:"" help:"Show how a file would be served, or why it cannot be."`
	Load     loadCmd     `cmd:"" help:"Play HLS URLs with a crowd of real-time viewers, and report stalls."`
	Plan     planCmd     `cmd:"" help:"Work out the disks and the RAM that an audience needs."`
	Simulate simulateCmd `cmd:"" help:"Run the server's own policies on a model."`
	Sign     signCmd     `cmd:"" help:"Print a signed URL of a title."`
	Version  versionCmd  `cmd:"" help:"Print the version."`
}

func main() {
	parser := newParser(new(commands))
	command, err := parser.Parse(withHelpFlag(os.Args[1:]))
	parser.FatalIfErrorf(err)
	command.FatalIfErrorf(command.Run())
}

func newParser(into *commands, options ...kong.Option) *kong.Kong {
	return kong.Must(into, append(options,
		kong.Name("origin"),
		kong.Description("Serves the videos in an S3 bucket or a directory as HLS and DASH."),
		kong.Vars{"version": versionLine()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.ShortUsageOnError())...)
}

// withHelpFlag takes a bare "origin" and "origin help COMMAND" for requests for help.
func withHelpFlag(args []string) []string {
	if len(args) > 0 && args[0] != "help" {
		return args
	}
	return append(slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "help" }), "--help")
}
