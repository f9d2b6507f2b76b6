//go:build !unix

package gate

import (
	"errors"
	"os"
	"time"
)

// Without signals to suspend a process, the two sides run one after the other.
const canSuspend = false

type clock struct{}

func newClock(string) (*clock, error) { return nil, errors.ErrUnsupported }
func (*clock) env() string            { return "" }
func (*clock) leaveOut(time.Duration) {}
func (*clock) cpu() time.Duration     { return 0 }
func (*clock) close() error           { return nil }
func suspend(*os.Process)             {}
func resume(*os.Process)              {}
