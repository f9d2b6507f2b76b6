package memory

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime/debug"
	"syscall"

	"github.com/routebench/routebench/internal/sys/proc"
)

const (
	// supervised is set in the child's environment.
	supervised = "ROUTEBENCH_SUPERVISED"
	// ownStderr is where the child has its standard error. The usual place gets only what the runtime says.
	ownStderr = 3
)

// outOfMemory matches the last words of the runtime.
var outOfMemory = regexp.MustCompile(`out of memory|cannot allocate memory|errno=12|failed to (reserve|create new OS thread)|pthread_create failed`)

// Supervise runs this program again as a child, if it has a cap such as ulimit -v. It is then done, and has the child's
// exit code, or ErrShort. Without a cap, and in the child, the program goes on.
func Supervise() (code int, done bool, _ error) {
	if os.Getenv(supervised) != "" {
		syscall.CloseOnExec(ownStderr)
		os.Stderr = os.NewFile(ownStderr, os.Stderr.Name())
		debug.SetMemoryLimit(max(left(0, 0)-heapStep, heapStep)) // or else garbage could fill what there is
		return 0, false, os.Unsetenv(supervised)
	}
	self, err := os.Executable()
	if err != nil || !hasResourceLimit() {
		return 0, false, nil //nolint:nilerr // it runs unsupervised
	}
	crash := &proc.Capture{Limit: 1 << 20}
	child := &exec.Cmd{
		Path: self, Args: os.Args, Env: append(os.Environ(), supervised+"=1"), SysProcAttr: new(syscall.SysProcAttr),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: crash, ExtraFiles: []*os.File{os.Stderr},
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	if err := proc.Start(child); err != nil {
		return 0, true, err
	}
	go func() {
		for s := range signals {
			_ = child.Process.Signal(s) // it may have ended
		}
	}()
	if child.Wait() != nil && outOfMemory.MatchString(crash.String()) {
		return 0, true, ErrShort
	}
	fmt.Fprint(os.Stderr, crash.String())
	const killedBy = 128 // as a shell reports it
	if status, ok := child.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return killedBy + int(status.Signal()), true, nil
	}
	return child.ProcessState.ExitCode(), true, nil
}
