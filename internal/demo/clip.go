package demo

import (
	_ "embed"
	"time"
)

// The clip is drawn by the filter graph in clip.lavfi, and ends as it begins.
// It holds 200 pictures at 25 a second in closed GOPs, and 375 AAC frames at
// 48 kHz. Both come to exactly clipLength, so sound and picture stay together
// however often it is looped.
//
//go:generate ffmpeg -v error -y -f lavfi -graph_file clip.lavfi -i clip -c:v libx264 -preset veryslow -profile:v high -level 3.1 -crf 27 -g 50 -sc_threshold 0 -c:a aac -b:a 32k -bsf:a noise=drop=gte(n\,375) -bitexact -pat_period 2 -sdt_period 8 -f mpegts clip.m2t
//go:embed clip.m2t
var clip []byte

const clipLength = 8 * time.Second
