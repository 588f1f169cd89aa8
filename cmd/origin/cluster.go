package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"origin/internal/demo"
	"origin/internal/demo/localcluster"
)

type clusterCmd struct {
	Nodes int `default:"3" help:"How many nodes to start."`
	Crowd int `help:"Keep this many simulated viewers watching." placeholder:"N"`
}

// Help is called by kong.
func (c *clusterCmd) Help() string {
	return "It needs etcd on the PATH. All listen on free loopback ports and keep their files in a temporary folder. " +
		"The nodes get every ORIGIN_… variable but those for addresses and folders, such as ORIGIN_CLUSTER_ROUTING=direct."
}

// Validate is called by kong.
func (c *clusterCmd) Validate() error {
	switch {
	case c.Nodes < 1 || c.Nodes > localcluster.MaxNodes:
		return fmt.Errorf("--nodes is %d; give 1 to %d", c.Nodes, localcluster.MaxNodes)
	case c.Crowd < 0 || c.Crowd > demo.MaxCrowd:
		return fmt.Errorf("--crowd is %d; give 0 to %d, or use origin load", c.Crowd, demo.MaxCrowd)
	}
	return nil
}

func (c *clusterCmd) Run() error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	// A closed terminal or pipe must not leave the processes behind either.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	signal.Ignore(syscall.SIGPIPE)
	return localcluster.Run(ctx, localcluster.Options{
		Origin: binary, Nodes: c.Nodes, Crowd: c.Crowd, Environ: os.Environ(), Revive: enters(), Out: os.Stdout,
	})
}

// enters signals lines of standard input, for as long as the program runs.
func enters() <-chan struct{} {
	signal.Ignore(syscall.SIGTTIN) // or reading would stop a job in the background
	pressed := make(chan struct{})
	go func() {
		for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
			pressed <- struct{}{}
		}
	}()
	return pressed
}
