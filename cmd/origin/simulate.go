package main

import (
	"encoding/json"
	"os"
)

type simulateCmd struct {
	Cycles  simulateCyclesCmd  `cmd:"" help:"Compare the scheduling policies on a modelled disk."`
	Windows simulateWindowsCmd `cmd:"" help:"Compare LRU, fixed windows and dynamic windows over a day."`
}

func printJSON(v any) error {
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	return out.Encode(v)
}
