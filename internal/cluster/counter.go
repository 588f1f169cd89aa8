package cluster

import (
	"os"

	"origin/internal/body"
)

// counter counts what is written.
type counter struct {
	body.Writer
	bytes int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.bytes += int64(n)
	return n, err
}

func (c *counter) WriteFile(f *os.File, offset, length int64) (int64, error) {
	n, err := c.Writer.WriteFile(f, offset, length)
	c.bytes += n
	return n, err
}
