package archive

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

const (
	awsEndpoint = "https://s3.amazonaws.com"
	firstRegion = "us-east-1"
)

// The values of Options.Addressing.
var addressings = map[string]minio.BucketLookupType{
	"": minio.BucketLookupAuto, "auto": minio.BucketLookupAuto, "path": minio.BucketLookupPath, "virtual": minio.BucketLookupDNS,
}

// A route is how requests reach an S3 server. It is settled when the bucket is opened,
// by the options and then by the AWS variables and profile.
type route struct {
	endpoint   *url.URL
	configured string // the endpoint as the AWS variables or profile gave it, if they did
	setting    string // what an operator changes to correct the endpoint
	addressing minio.BucketLookupType

	region   string
	guessing bool // no one named the region, so the first refusal may correct it

	proxy       *url.URL       // nil for none
	authorities *x509.CertPool // nil for the system's
}

func findRoute(o Options) (r route, err error) {
	ctx := context.Background() // only local files are read
	p, err := readProfile(ctx)
	if err != nil {
		return r, err
	}
	configured := p.endpoint(ctx, "S3")
	given := endpointSetting{cmp.Or(o.Endpoint, awsEndpoint), "archive.endpoint"}
	if o.Endpoint == "" && configured.url != "" {
		given = configured
	}
	r.configured, r.setting = configured.url, given.name
	if r.endpoint, err = given.parse(); err != nil {
		return r, err
	}

	var known bool
	if r.addressing, known = addressings[o.Addressing]; !known {
		return r, fmt.Errorf("archive.addressing is %q; give auto, path or virtual", o.Addressing)
	}
	if r.addressing == minio.BucketLookupDNS && net.ParseIP(r.endpoint.Hostname()) != nil {
		return r, fmt.Errorf("archive.addressing is virtual, which puts the bucket into the host name, so %s cannot be an IP address", r.setting)
	}

	// A profile's region is where its user works, and says little about one bucket.
	named := cmp.Or(o.Region, p.variables.Region)
	r.region, r.guessing = cmp.Or(named, s3utils.GetRegionFromURL(*r.endpoint), p.shared.Region, firstRegion), named == ""

	if r.proxy, err = parseProxy(o.Proxy); err != nil {
		return r, err
	}
	r.authorities, err = p.authorities()
	return r, err
}

// parse's error does not repeat the value, which may hold a password.
func (e endpointSetting) parse() (*url.URL, error) {
	u, err := url.Parse(e.url)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" ||
		u.User != nil || (u.Path != "" && u.Path != "/") || u.RawQuery != "" {
		return nil, fmt.Errorf("%s must be only a scheme, a host and a port, such as http://127.0.0.1:9000; the bucket goes in archive.url", e.name)
	}
	return u, nil
}

// parseProxy's error does not repeat the value either.
func parseProxy(proxy string) (*url.URL, error) {
	if proxy == "" {
		return nil, nil
	}
	u, err := url.Parse(proxy)
	if err != nil || !slices.Contains([]string{"http", "https", "socks5"}, u.Scheme) || u.Hostname() == "" {
		return nil, errors.New("archive.proxy must be an http://, https:// or socks5:// address, such as http://proxy:3128")
	}
	return u, nil
}

// settings names those that decide where requests go.
func (r route) settings() string {
	if r.proxy != nil {
		return r.setting + " and archive.proxy"
	}
	return r.setting
}
