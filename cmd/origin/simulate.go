package main

type simulateCmd struct {
	Cache   simulateCacheCmd   `cmd:"" help:"Replay viewings against a disk cache, to choose its size."`
	Cluster simulateClusterCmd `cmd:"" help:"Measure delay against the number of servers, with and without staggering."`
	Cycles  simulateCyclesCmd  `cmd:"" help:"Compare the scheduling policies on a modelled disk."`
	Disks   simulateDisksCmd   `cmd:"" help:"Count the viewers that a placement of copies on many disks refuses."`
	Layouts simulateLayoutsCmd `cmd:"" help:"Compare one modelled disk with a shelf of them, replicated and striped."`
	Windows simulateWindowsCmd `cmd:"" help:"Compare LRU, fixed windows and dynamic windows over a day."`
}
