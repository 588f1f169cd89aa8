package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"origin/internal/config"
	"origin/internal/node"
)

type checkCmd struct {
	archiveFlags

	JSON bool `help:"Write the report as JSON."`
}

func (c *checkCmd) Run() error {
	settings, err := config.Load(c.Config, os.Environ(), c.override)
	if err != nil {
		return err
	}
	var findings []node.Finding
	for f := range node.Check(context.Background(), settings) {
		if findings = append(findings, f); !c.JSON {
			fmt.Printf("%-6s  %s: %s\n", verdict(f), f.Subject, f.Detail)
		}
	}
	if c.JSON {
		err = writeJSON(os.Stdout, findings)
	}
	if slices.ContainsFunc(findings, func(f node.Finding) bool { return !f.OK }) {
		return errors.New("the server would not work as it should with these settings")
	}
	return err
}

func verdict(f node.Finding) string {
	switch {
	case !f.OK:
		return "FAILED"
	case f.Warning:
		return "WARN"
	default:
		return "ok"
	}
}
