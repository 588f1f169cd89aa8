package cluster

import (
	"io"

	"origin/internal/stream"
	"origin/internal/window"
)

// counter counts what is written, and keeps the way to sendfile open.
type counter struct {
	w     io.Writer
	bytes int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.bytes += int64(n)
	return n, err
}

func (c *counter) ReadFrom(src io.Reader) (int64, error) {
	n, err := io.Copy(c.w, src)
	c.bytes += n
	return n, err
}

// LimitBacklog makes it a stream.BacklogLimiter.
func (c *counter) LimitBacklog() {
	if w, ok := c.w.(stream.BacklogLimiter); ok {
		w.LimitBacklog()
	}
}

// SendsFiles makes it a window.FileSender.
func (c *counter) SendsFiles() bool {
	sender, ok := c.w.(window.FileSender)
	return ok && sender.SendsFiles()
}
