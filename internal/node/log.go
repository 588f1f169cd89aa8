package node

import (
	"io"
	"log/slog"

	"origin/internal/config"
)

// newLogger returns one whose level follows a variable, which it sets.
func newLogger(out io.Writer, c config.Log, level *slog.LevelVar) *slog.Logger {
	level.Set(levelOf(c))
	options := &slog.HandlerOptions{Level: level}
	if c.Format == "json" {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}

func levelOf(c config.Log) (level slog.Level) {
	_ = level.UnmarshalText([]byte(c.Level)) // the settings allow only known levels
	return level
}
