//go:build linux

package main

import (
	"errors"
	"slices"

	"origin/internal/load"
)

// A container is one of the forms in which the origin serves a title over HLS.
type container struct {
	suffix   string // of a contender's name
	playlist string
	verify   func(load.Piece) error
}

var (
	mpegTS = container{playlist: "master.m3u8", verify: func(p load.Piece) error { return checkPackets(p.Data, p.Offset) }}
	cmaf   = container{suffix: ", CMAF", playlist: "cmaf.m3u8", verify: checkFirstBox}
)

func (c container) paths(keys []string) []string {
	paths := make([]string, len(keys))
	for i, key := range keys {
		paths[i] = "/hls/" + key + "/" + c.playlist
	}
	return paths
}

// checkFirstBox looks at the type of the box that a CMAF file starts with.
func checkFirstBox(p load.Piece) error {
	if p.Offset == 0 && len(p.Data) >= 8 && !slices.Contains([]string{"ftyp", "styp", "emsg", "moof"}, string(p.Data[4:8])) {
		return errors.New("it starts with neither a header nor a fragment")
	}
	return nil
}
