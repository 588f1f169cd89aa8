package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
	"github.com/aws/aws-sdk-go-v2/credentials/endpointcreds"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/aws-sdk-go-v2/credentials/stscreds"
	"github.com/aws/aws-sdk-go-v2/feature/ec2/imds"
	"github.com/aws/aws-sdk-go-v2/service/sts"
	"github.com/aws/smithy-go/logging"
)

// A credentialChain finds credentials with the AWS SDK's chain: in the AWS_ variables, by a
// profile, by a web identity or, if allowed, from a metadata service. It reads the shared
// files each time and caches nothing, which is a renewer's job.
type credentialChain struct {
	options Options
	route   route
}

// find returns zero credentials if nothing offers any. Requests are then anonymous.
func (c credentialChain) find(ctx context.Context) (aws.Credentials, error) {
	found, err := c.retrieve(ctx)
	if err == nil {
		return found, nil
	}
	cause := causeDenied
	if retry.IsErrorRetryables(retry.DefaultRetryables).IsErrorRetryable(err).Bool() || ctx.Err() != nil {
		cause = causeUnavailable
	}
	// Not wrapped, or it would be taken for a failure to reach the bucket.
	return found, causedError{cause, errors.New(err.Error())}
}

func (c credentialChain) retrieve(ctx context.Context) (none aws.Credentials, _ error) {
	p, err := readProfile(ctx)
	switch {
	case err != nil:
		return none, err
	case p.variables.Credentials.HasKeys():
		return p.variables.Credentials, nil
	case os.Getenv("AWS_ACCESS_KEY_ID")+os.Getenv("AWS_ACCESS_KEY")+os.Getenv("AWS_SECRET_ACCESS_KEY")+os.Getenv("AWS_SECRET_KEY") != "":
		return none, errors.New("set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither")
	case p.broken != nil:
		return none, p.broken
	case c.options.Endpoint == "" && p.endpoint(ctx, "S3").url != c.route.configured:
		return none, errors.New("the AWS profile's endpoint_url has changed, and its credentials are not sent to the old one; restart to use it")
	}

	var from, advice string
	switch {
	case p.givesCredentials():
		from, advice = fmt.Sprintf("the AWS profile %q", p.name()), "check it with: aws sts get-caller-identity"
	case p.variables.WebIdentityTokenFilePath != "":
		from, advice = "the web identity", "check AWS_WEB_IDENTITY_TOKEN_FILE and AWS_ROLE_ARN"
	case c.options.InstanceCredentials:
		from, advice = "the instance or container", "check that this machine has a role"
	case p.shared.RoleARN != "":
		return none, fmt.Errorf("the AWS profile %q assumes a role with this machine's credentials; allow that with archive.instance_credentials, or give it a source_profile", p.name())
	default:
		return none, p.unreadable()
	}
	found, err := c.ask(ctx, p)
	if err != nil {
		return none, fmt.Errorf("get the credentials of %s: %w; %s", from, err, advice)
	}
	return found, nil
}

// ask runs the SDK's chain, with its connections confined to what the settings allow.
func (c credentialChain) ask(ctx context.Context, p *profile) (aws.Credentials, error) {
	process := credentialProcess(p.source().CredentialProcess)
	withProcess := func(provider aws.CredentialsProvider) aws.CredentialsProvider {
		if aws.IsCredentialsProvider(provider, (*processcreds.Provider)(nil)) {
			return process
		}
		return provider
	}
	// The SDK makes its STS clients before it has read AWS_ENDPOINT_URL or endpoint_url.
	amend := func(client any) *sts.Client {
		return sts.New(client.(*sts.Client).Options(), func(o *sts.Options) {
			if e := p.endpoint(ctx, "STS"); e.url != "" {
				o.BaseEndpoint = &e.url
			}
			o.Credentials = withProcess(o.Credentials)
		})
	}
	direct := c.httpClient(nil) // a metadata service answers only its own machine

	options := []func(*config.LoadOptions) error{
		config.WithSharedConfigFiles(p.configFiles), config.WithSharedCredentialsFiles(p.credentialsFiles),
		config.WithHTTPClient(c.httpClient(c.route.proxy)),
		config.WithDefaultRegion(cmp.Or(c.options.Region, firstRegion)),
		config.WithDefaultsMode(aws.DefaultsModeLegacy), // "auto" would ask the metadata service
		config.WithRetryer(func() aws.Retryer { return aws.NopRetryer{} }),
		config.WithLogger(logging.Nop{}),
		config.WithAssumeRoleCredentialOptions(func(o *stscreds.AssumeRoleOptions) {
			if o.Client != nil {
				o.Client = amend(o.Client)
			}
		}),
		config.WithWebIdentityRoleCredentialOptions(func(o *stscreds.WebIdentityRoleOptions) {
			if o.Client != nil {
				o.Client = amend(o.Client)
			}
		}),
		config.WithEndpointCredentialOptions(func(o *endpointcreds.Options) { o.HTTPClient = direct }),
		config.WithEC2RoleCredentialOptions(func(o *ec2rolecreds.Options) {
			o.Client = imds.NewFromConfig(aws.Config{ConfigSources: []any{p.variables, p.shared}, HTTPClient: direct}, func(o *imds.Options) {
				o.Retryer = aws.NopRetryer{}
			})
		}),
	}
	if p.givesCredentials() { // then a web identity that Kubernetes has added does not override it
		options = append(options, config.WithSharedConfigProfile(p.name()))
	}
	cfg, err := config.LoadDefaultConfig(ctx, options...)
	if err != nil {
		return aws.Credentials{}, err
	}
	return withProcess(cfg.Credentials).Retrieve(ctx)
}

// httpClient keeps no connection, since the next request is minutes or hours away.
func (c credentialChain) httpClient(proxy *url.URL) *awshttp.BuildableClient {
	return awshttp.NewBuildableClient().
		WithTimeout(c.options.ConnectTimeout + c.options.FirstByteTimeout).
		WithTransportOptions(func(t *http.Transport) {
			t.Proxy, t.DisableKeepAlives = http.ProxyURL(proxy), true
			if c.route.authorities != nil {
				t.TLSClientConfig.RootCAs = c.route.authorities.Clone() // the SDK adds to it
			}
		})
}
