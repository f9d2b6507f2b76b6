// Package exitcode tells how a command has ended.
package exitcode

import (
	"errors"
	"os/exec"
)

// Of gives that of a command which has ended with err, or -1 if it did not run.
func Of(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}
