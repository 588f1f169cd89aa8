package archive

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/kballard/go-shellquote"
)

// A credentialProcess is a profile's credential_process line. It is run as the AWS CLI runs
// it, split into words and with no shell. The SDK would need sh, which the container
// image lacks.
type credentialProcess string

func (p credentialProcess) Retrieve(ctx context.Context) (aws.Credentials, error) {
	found, err := processcreds.NewProviderCommand(p).Retrieve(ctx)
	if err != nil && strings.Contains(err.Error(), "process output:") { // the SDK goes on to quote it, secrets and all
		err = errors.New("credential_process did not print the JSON that AWS specifies")
	}
	return found, err
}

// NewCommand makes it a [processcreds.NewCommandBuilder].
func (p credentialProcess) NewCommand(ctx context.Context) (*exec.Cmd, error) {
	// The SDK strips the outer quotes from a line such as "my tool" --role "my role".
	var failure error
	for _, quote := range []string{"", `"`, `'`} {
		words, err := shellquote.Split(quote + string(p) + quote)
		if err != nil || len(words) == 0 {
			continue
		}
		if _, err := exec.LookPath(words[0]); err == nil {
			cmd := exec.CommandContext(ctx, words[0], words[1:]...)
			cmd.Stderr, cmd.WaitDelay = os.Stderr, time.Second
			return cmd, nil
		}
		failure = errors.New("credential_process names no program that can be run; give its full path, in quotes if it has spaces")
	}
	if failure == nil {
		failure = errors.New("credential_process has a quote that is not closed")
	}
	return nil, failure
}
