//go:build !linux && !darwin

package capacity

import (
	"errors"
	"os"
)

func uncache(*os.File) error {
	return errors.New("the page cache can be bypassed only on Linux and macOS")
}
