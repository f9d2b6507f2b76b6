//go:build unix

package gate

import (
	"cmp"
	"os"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

const canSuspend = true

// A clock is what the gate shares with one test process, whose benchmark timer leaves out
// the time that it spends suspended. clock.go.txt has the other end.
type clock struct {
	path  string
	page  []byte
	times *sharedTimes
}

// sharedTimes are nanoseconds since the start of the process. It updates cpu when it stops its timer.
type sharedTimes struct{ suspended, cpu atomic.Int64 }

func newClock(path string) (*clock, error) {
	const size = int(unsafe.Sizeof(sharedTimes{}))
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := file.Truncate(int64(size)); err != nil {
		return nil, err
	}
	page, err := syscall.Mmap(int(file.Fd()), 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	if err != nil {
		return nil, err
	}
	return &clock{path, page, (*sharedTimes)(unsafe.Pointer(&page[0]))}, nil
}

func (c *clock) env() string              { return "ROUTEBENCH_CLOCK=" + c.path }
func (c *clock) leaveOut(d time.Duration) { c.times.suspended.Add(int64(d)) }
func (c *clock) cpu() time.Duration       { return time.Duration(c.times.cpu.Load()) }
func (c *clock) close() error             { return cmp.Or(syscall.Munmap(c.page), os.Remove(c.path)) }

// suspend and resume act on a process group. They fail only when it has ended.
func suspend(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGSTOP) }
func resume(p *os.Process)  { _ = syscall.Kill(-p.Pid, syscall.SIGCONT) }
