package archive

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Options says where an archive is and how long to wait for it.
type Options struct {
	// URL is a directory, or s3://bucket/prefix. Neither is percent-encoded.
	URL string
	// MustExist keeps a missing directory from being created. It then counts as
	// an archive that cannot respond, not as an empty one.
	MustExist bool
	// Endpoint is the S3 server, such as http://127.0.0.1:9000. Empty means what the
	// AWS variables or profile name, or else AWS.
	Endpoint string
	// Addressing is "virtual" for the bucket in the host name, or "path". "auto" and
	// empty mean virtual for the clouds known to need it.
	Addressing string
	// Proxy is the URL of an HTTP or SOCKS proxy. Empty means none.
	Proxy string
	// RequesterPays accepts the charges of a Requester Pays bucket.
	RequesterPays bool
	// Region is the bucket's region. If it is empty and AWS_REGION and
	// AWS_DEFAULT_REGION are too, it is learned from the bucket.
	Region string
	// InstanceCredentials allows asking the machine's or the container's
	// metadata service, when no variable or file gives credentials.
	InstanceCredentials bool

	// ConnectTimeout bounds dialling, and then the TLS handshake. Zero means 3 s.
	ConnectTimeout time.Duration
	// FirstByteTimeout bounds the wait for a response's headers. Zero means 5 s.
	FirstByteTimeout time.Duration
	// ProgressTimeout bounds each wait for more of a body. Zero means 5 s.
	ProgressTimeout time.Duration

	// Log and Metrics may be nil.
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Open returns the archive that o names. It does no network I/O, so a server
// can start while its bucket is down.
func Open(o Options) (Writable, error) {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	o.ConnectTimeout = cmp.Or(o.ConnectTimeout, 3*time.Second)
	o.FirstByteTimeout = cmp.Or(o.FirstByteTimeout, 5*time.Second)
	o.ProgressTimeout = cmp.Or(o.ProgressTimeout, 5*time.Second)

	switch scheme, _, isURL := strings.Cut(o.URL, "://"); {
	case o.URL == "":
		return nil, errors.New("archive.url is empty: give a directory or s3://bucket/prefix")
	case !isURL:
		return openDirectory(o)
	case scheme == "s3":
		return openBucket(o)
	default:
		return nil, fmt.Errorf("archive.url has the scheme %q: give a directory or s3://bucket/prefix, and an S3 server's address in archive.endpoint", scheme)
	}
}
