package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"
)

// rereadAfter is how long credentials without an expiry are kept, so that a
// rotated file takes effect without a restart.
const rereadAfter = time.Minute

// A credentialChain takes the first credentials it finds: in the AWS_ variables,
// in the shared files, or, if allowed, from a metadata service. With none, requests
// are anonymous.
//
// minio-go's own chain swallows errors, so a broken profile shows up as "access
// denied", and it parses the files again for every request.
// [credentials.Credentials] serialises all calls.
type credentialChain struct {
	credentials.Expiry

	instance bool
	client   *http.Client
}

func newCredentialChain(instance bool, transport http.RoundTripper) *credentialChain {
	return &credentialChain{instance: instance, client: &http.Client{
		Transport:     transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

func (c *credentialChain) Retrieve() (credentials.Value, error) {
	return c.RetrieveWithCredContext(&credentials.CredContext{})
}

func (c *credentialChain) RetrieveWithCredContext(cc *credentials.CredContext) (credentials.Value, error) {
	ctx := withoutMeter(cmp.Or(cc.Context, context.Background()))
	value, err := c.find(&credentials.CredContext{Client: c.client, Context: ctx})
	if err != nil {
		return credentials.Value{}, err
	}
	if value.Expiration.IsZero() {
		c.SetExpiration(time.Now().Add(rereadAfter), 0)
	} else {
		c.renewBefore(value.Expiration, time.Now())
	}
	return value, nil
}

// renewBefore leaves a fifth of the credentials' life as a margin. minio-go's own
// is negative while the clock is ahead, so once that has been set right, they
// would be used long past their end.
func (c *credentialChain) renewBefore(end, now time.Time) {
	c.SetExpiration(end, max(end.Sub(now)/5, 0))
}

func (c *credentialChain) find(cc *credentials.CredContext) (credentials.Value, error) {
	for _, from := range []func(*credentials.CredContext) (credentials.Value, error){fromVariables, fromFiles} {
		switch value, err := from(cc); {
		case err != nil:
			return value, causedError{causeDenied, err}
		case value.AccessKeyID != "":
			return value, nil
		}
	}
	if c.instance {
		return fromInstance(cc)
	}
	return credentials.Value{SignerType: credentials.SignatureAnonymous}, nil
}

func fromVariables(cc *credentials.CredContext) (credentials.Value, error) {
	value, err := new(credentials.EnvAWS).RetrieveWithCredContext(cc)
	if (value.AccessKeyID == "") != (value.SecretAccessKey == "") {
		return value, errors.New("set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither")
	}
	return value, err
}

func fromFiles(cc *credentials.CredContext) (credentials.Value, error) {
	value, err := new(credentials.FileAWSCredentials).RetrieveWithCredContext(cc)
	if err == nil || (os.Getenv("AWS_PROFILE") == "" && noDefaultProfile(err)) {
		return value, nil
	}
	// A parse error goes on to quote the line, which may hold a secret.
	reason := err.Error()
	if _, named := errors.AsType[*fs.PathError](err); !named {
		reason, _, _ = strings.Cut(reason, ": ")
	}
	return value, fmt.Errorf("read the AWS profile: %s; check AWS_PROFILE and the shared credentials and config files", reason)
}

// noDefaultProfile reports whether err only says that there is nothing to read:
// no home, no file, or no such section. The last has no error value of its own.
func noDefaultProfile(err error) bool {
	if _, noHome := os.UserHomeDir(); noHome != nil && err.Error() == noHome.Error() {
		return true
	}
	return errors.Is(err, fs.ErrNotExist) || strings.HasSuffix(err.Error(), `"default" does not exist`)
}

// fromInstance covers EC2 roles, ECS task roles and EKS identities.
func fromInstance(cc *credentials.CredContext) (credentials.Value, error) {
	var iam credentials.IAM
	// minio-go has one field for the address of whichever service it picks.
	if os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE")+os.Getenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI")+
		os.Getenv("AWS_CONTAINER_CREDENTIALS_FULL_URI") == "" {
		iam.Endpoint = os.Getenv("AWS_EC2_METADATA_SERVICE_ENDPOINT")
	}
	value, err := iam.RetrieveWithCredContext(cc)
	if err != nil {
		// Not wrapped, or it would be taken for a failure to reach the bucket.
		return value, fmt.Errorf("get instance credentials: %s; check that this machine has a role", err.Error())
	}
	return value, nil
}
