package archive

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/aws/aws-sdk-go-v2/config"
)

// A profile is what the AWS_ variables and the shared files say at one time.
type profile struct {
	variables config.EnvConfig
	shared    config.SharedConfig // empty if there is none, or it is broken
	broken    error

	configFiles, credentialsFiles []string
}

// readProfile fails only for a wrong variable. A broken file matters only if it is needed,
// and may be mended while the server runs.
func readProfile(ctx context.Context) (*profile, error) {
	variables, err := config.NewEnvConfig()
	if err != nil {
		return nil, fmt.Errorf("read the AWS variables: %w", err)
	}
	p := &profile{
		variables:        variables,
		configFiles:      sharedFile(variables.SharedConfigFile, "config"),
		credentialsFiles: sharedFile(variables.SharedCredentialsFile, "credentials"),
	}
	p.shared, err = config.LoadSharedConfigProfile(ctx, p.name(), func(o *config.LoadSharedConfigOptions) {
		o.ConfigFiles, o.CredentialsFiles = p.configFiles, p.credentialsFiles
	})
	if missing, ok := errors.AsType[config.SharedConfigProfileNotExistError](err); ok && missing.Profile == p.name() {
		if variables.SharedConfigProfile == "" {
			err = nil
		}
		err = cmp.Or(p.unreadable(), err)
	}
	if err != nil {
		p.broken = fmt.Errorf("read the AWS profile %q: %w; check AWS_PROFILE and the shared credentials and config files", p.name(), err)
	}
	return p, nil
}

func sharedFile(named, usual string) []string {
	if named != "" {
		return []string{named}
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return []string{} // for nil, the SDK would choose
	}
	return []string{filepath.Join(home, ".aws", usual)}
}

func (p *profile) name() string { return cmp.Or(p.variables.SharedConfigProfile, "default") }

// unreadable returns why a shared file that exists cannot be opened. The SDK takes it for empty.
func (p *profile) unreadable() error {
	for _, name := range append(p.credentialsFiles, p.configFiles...) {
		f, err := os.Open(name)
		if errors.Is(err, fs.ErrPermission) {
			return err
		} else if err == nil {
			_ = f.Close()
		}
	}
	return nil
}

// An endpointSetting is a server's address, and the name under which it was given.
type endpointSetting struct{ url, name string }

// endpoint returns the address given for a service, such as S3, in the SDK's order of
// precedence. It is zero if there is none.
func (p *profile) endpoint(ctx context.Context, service string) endpointSetting {
	if ignore, _, _ := config.GetIgnoreConfiguredEndpoints(ctx, []any{p.variables, p.shared}); ignore {
		return endpointSetting{}
	}
	ofVariable, _, _ := p.variables.GetServiceBaseEndpoint(ctx, service) // neither can fail
	ofSection, _, _ := p.shared.GetServiceBaseEndpoint(ctx, service)
	for _, e := range []endpointSetting{
		{ofVariable, "AWS_ENDPOINT_URL_" + service},
		{p.variables.BaseEndpoint, "AWS_ENDPOINT_URL"},
		{ofSection, "endpoint_url in the AWS profile's services section"},
		{p.shared.BaseEndpoint, "the AWS profile's endpoint_url"},
	} {
		if e.url != "" {
			return e
		}
	}
	return endpointSetting{}
}

// authorities returns the system's and those of the CA bundle, or nil if there is no bundle.
func (p *profile) authorities() (*x509.CertPool, error) {
	bundle := cmp.Or(p.variables.CustomCABundle, p.shared.CustomCABundle)
	if bundle == "" {
		return nil, nil
	}
	const advice = "correct AWS_CA_BUNDLE, or ca_bundle in the AWS profile"
	pem, err := os.ReadFile(bundle)
	if err != nil {
		return nil, fmt.Errorf("read the CA bundle: %w; %s", err, advice)
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("the CA bundle %q holds no PEM certificate; %s", bundle, advice)
	}
	return pool, nil
}

// source returns the profile whose credentials come first, before any role is assumed.
func (p *profile) source() *config.SharedConfig {
	s := &p.shared
	for s.Source != nil {
		s = s.Source
	}
	return s
}

// givesCredentials reports whether the shared files lead to credentials without a metadata service.
func (p *profile) givesCredentials() bool {
	s := p.source()
	return s.Credentials.HasKeys() || s.CredentialSource == "" &&
		s.WebIdentityTokenFile+s.SSOSessionName+s.SSOStartURL+s.SSOAccountID+s.SSORoleName+s.LoginSession+s.CredentialProcess != ""
}
