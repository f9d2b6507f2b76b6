//go:build !linux

package testbin

import (
	"errors"
	"os"
)

// A sharedCounter is only for the hooks, which only Linux has.
type sharedCounter struct{ file *os.File }

func newSharedCounter(string) (*sharedCounter, error) { return nil, errors.ErrUnsupported }

func (*sharedCounter) add(int64) {}

func (*sharedCounter) close() error { return nil }
