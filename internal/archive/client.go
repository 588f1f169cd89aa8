package archive

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"sync/atomic"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// regionName is what may become part of a signature and of an AWS host name.
var regionName = regexp.MustCompile(`^[\w-]{1,64}$`)

// A client makes requests to one S3 server.
//
// Left without a region, minio-go asks for the bucket's location first, which
// costs a round trip and a permission. So it is always given one. If the
// operator named none it is a guess, which the first refusal corrects.
type client struct {
	route         route
	credentials   *renewer
	transport     *transport
	requesterPays bool
	current       atomic.Pointer[regionalClient]
}

type regionalClient struct {
	region string
	s3     *minio.Core
}

func newClient(o Options, r route, credentials *renewer) (*client, error) {
	c := &client{route: r, credentials: credentials, transport: newTransport(o, r), requesterPays: o.RequesterPays}
	if err := c.use(r.region); err != nil {
		return nil, err
	}
	return c, nil
}

// use signs for region from now on.
func (c *client) use(region string) error {
	if !regionName.MatchString(region) {
		return fmt.Errorf("%q is not the name of a region; check archive.region, AWS_REGION and the AWS profile", region)
	}
	var transport http.RoundTripper = c.transport
	if c.requesterPays {
		transport = payer{transport, c.credentials, region}
	}
	s3, err := minio.NewCore(c.route.endpoint.Host, &minio.Options{
		Secure:       c.route.endpoint.Scheme == "https",
		BucketLookup: c.route.addressing,
		Region:       region,
		Creds:        credentials.New(c.credentials),
		Transport:    transport,
		MaxRetries:   1, // attempts, that is; minio-go still pauses for up to 200 ms after a failed one
	})
	if err != nil {
		return fmt.Errorf("%s: %w", c.route.setting, err)
	}
	c.current.Store(&regionalClient{region: region, s3: s3})
	return nil
}

// do makes one attempt at call, and returns its error in this package's terms.
func (c *client) do(ctx context.Context, call func(*minio.Core) error) error {
	if err := c.credentials.ensure(ctx); err != nil {
		return err
	}
	used := c.current.Load()
	err := call(used.s3)
	if region := otherRegion(err, used.region); region != "" && c.route.guessing {
		if err := c.use(region); err != nil {
			return causedError{causeInvalid, err}
		}
		used = c.current.Load()
		err = call(used.s3)
	}
	return c.translateRefusal(err, used.region)
}
