//go:build !linux

package window

import "errors"

func newFileArena(int) (arena, error) { return arena{}, errors.ErrUnsupported }

func renew([]byte) error { return errors.ErrUnsupported }
