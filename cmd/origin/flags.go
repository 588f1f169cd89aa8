package main

import (
	"cmp"

	"origin/internal/config"
)

// archiveFlags are those of each command that works on the archive.
type archiveFlags struct {
	Config   string `help:"Settings file; see configs/origin.yaml." placeholder:"FILE"`
	Archive  string `help:"A directory, or s3://bucket/prefix (default ./archive)." placeholder:"URL"`
	Endpoint string `help:"The S3 server, such as http://127.0.0.1:9000 (default AWS_ENDPOINT_URL, or AWS)." placeholder:"URL"`
}

func (f archiveFlags) override(c *config.Config) {
	c.Archive.URL = cmp.Or(f.Archive, c.Archive.URL)
	c.Archive.Endpoint = cmp.Or(f.Endpoint, c.Archive.Endpoint)
}
