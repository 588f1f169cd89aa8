package archive

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"sync/atomic"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

const (
	awsEndpoint = "https://s3.amazonaws.com"
	firstRegion = "us-east-1"
)

// regionName is what may become part of a signature and of an AWS host name.
var regionName = regexp.MustCompile(`^[\w-]{1,64}$`)

// A client makes requests to one S3 server.
//
// Left without a region, minio-go asks for the bucket's location first, which
// costs a round trip and a permission. So it is always given one. If the
// operator named none it is a guess, which the first refusal corrects.
type client struct {
	endpoint    *url.URL
	credentials *credentials.Credentials
	transport   *transport
	guessing    bool
	current     atomic.Pointer[regionalClient]
}

type regionalClient struct {
	region string
	s3     *minio.Core
}

func newClient(o Options) (*client, error) {
	endpoint, err := parseEndpoint(cmp.Or(o.Endpoint, awsEndpoint))
	if err != nil {
		return nil, err
	}
	region := cmp.Or(o.Region, os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"))
	c := &client{endpoint: endpoint, transport: newTransport(o), guessing: region == ""}
	c.credentials = credentials.New(newCredentialChain(o.InstanceCredentials, c.transport))
	if err := c.use(cmp.Or(region, s3utils.GetRegionFromURL(*endpoint), firstRegion)); err != nil {
		return nil, err
	}
	return c, nil
}

// parseEndpoint's error does not repeat the value, which may hold a password.
func parseEndpoint(endpoint string) (*url.URL, error) {
	u, err := url.Parse(endpoint)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" ||
		u.User != nil || (u.Path != "" && u.Path != "/") || u.RawQuery != "" {
		return nil, errors.New("archive.endpoint must be only a scheme, a host and a port, such as http://127.0.0.1:9000; the bucket goes in archive.url")
	}
	return u, nil
}

// use signs for region from now on.
func (c *client) use(region string) error {
	if !regionName.MatchString(region) {
		return fmt.Errorf("%q is not the name of a region; check archive.region and AWS_REGION", region)
	}
	s3, err := minio.NewCore(c.endpoint.Host, &minio.Options{
		Secure:     c.endpoint.Scheme == "https",
		Region:     region,
		Creds:      c.credentials,
		Transport:  c.transport,
		MaxRetries: 1, // attempts, that is; minio-go still pauses for up to 200 ms after a failed one
	})
	if err != nil {
		return fmt.Errorf("archive.endpoint: %w", err)
	}
	c.current.Store(&regionalClient{region: region, s3: s3})
	return nil
}

// do makes one attempt at call, and returns its error in this package's terms.
func (c *client) do(call func(*minio.Core) error) error {
	used := c.current.Load()
	err := call(used.s3)
	if region := otherRegion(err, used.region); region != "" && c.guessing {
		if err := c.use(region); err != nil {
			return causedError{causeInvalid, err}
		}
		used = c.current.Load()
		err = call(used.s3)
	}
	return translateRefusal(err, used.region)
}
