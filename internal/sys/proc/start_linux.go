package proc

import (
	"os/exec"
	"runtime"
	"sync"
	"syscall"
)

// Start starts a Command. The kernel kills it when this process ends, even by SIGKILL and even if it is paused.
func Start(cmd *exec.Cmd) error {
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
	started := make(chan error)
	parentThread() <- func() { started <- cmd.Start() }
	return <-started
}

// parentThread runs functions on a thread that never ends. The kernel sends Pdeathsig when the thread that started a
// child ends, which any other thread of a Go program may do at any time.
var parentThread = sync.OnceValue(func() chan<- func() {
	work := make(chan func())
	go func() {
		runtime.LockOSThread()
		for f := range work {
			f()
		}
	}()
	return work
})
