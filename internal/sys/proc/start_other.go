//go:build !linux

package proc

import "os/exec"

// Start starts a Command.
func Start(cmd *exec.Cmd) error { return cmd.Start() }
