package main

import (
	"fmt"
	"runtime"
)

// version is set by the linker in a release build.
var version = "dev"

type versionCmd struct{}

func (versionCmd) Run() error {
	_, err := fmt.Printf("origin %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
