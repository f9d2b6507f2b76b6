//go:build !unix

package proc

import (
	"os/exec"
	"strconv"
)

func isolate(*exec.Cmd) {}

// kill uses taskkill, since Windows has no process groups that can be killed.
func kill(cmd *exec.Cmd) error {
	if cmd.ProcessState == nil {
		_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() // Kill below is the fallback
	}
	return cmd.Process.Kill()
}

// Pause does nothing here.
func Pause(*exec.Cmd) {}

// Resume does nothing here.
func Resume(*exec.Cmd) {}
