//go:build !linux

package testbin

import (
	"errors"
	"os"
	"time"
)

// A Clock needs the hooks, which only Linux has.
type Clock struct{}

// NewClock fails here.
func NewClock(string) (*Clock, error) { return nil, errors.ErrUnsupported }

// Drive does nothing here.
func (*Clock) Drive(r Run) Run { return r }

// Pause does nothing here.
func (*Clock) Pause(*Process) {}

// Resume does nothing here.
func (*Clock) Resume(*Process) {}

// Close does nothing here.
func (*Clock) Close() error { return nil }

// Look reports whether the process is awake.
func (*Clock) Look(*Process, time.Duration) bool { return true }

func (*Clock) line() *os.File { return nil }
