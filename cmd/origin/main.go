// Origin serves the videos in an S3 bucket or a directory as HLS and DASH.
package main

import "github.com/alecthomas/kong"

type commands struct {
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
	command := kong.Parse(new(commands),
		kong.Name("origin"),
		kong.Description("Serves the videos in an S3 bucket or a directory as HLS and DASH."),
		kong.ShortUsageOnError())
	command.FatalIfErrorf(command.Run())
}
