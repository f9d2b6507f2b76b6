package testbin

import (
	"errors"
	"os"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/routebench/routebench/internal/base/proc"
)

// A Clock lets the timers of a test binary with the hooks leave out its pauses, and tell how long it has slept.
type Clock struct {
	file   *os.File
	memory []byte
	*board
	since time.Time // of the present pause
	watch proc.Watch
}

// A board is in memory that is shared with the hooks, which have the same type.
type board struct {
	// paused and slept are sums so far, in ns.
	paused, slept atomic.Int64
	// timing is set by the hooks while a benchmark's timer runs.
	timing atomic.Bool
	// Only the hooks use the line at which two sides start together.
	_ atomic.Uint32
}

// NewClock makes one, in a file that has no name any more.
func NewClock(scratch string) (_ *Clock, err error) {
	const size = int(unsafe.Sizeof(board{}))
	c := new(Clock)
	if c.file, err = os.CreateTemp(scratch, "clock"); err != nil {
		return nil, err
	}
	if err = errors.Join(os.Remove(c.file.Name()), c.file.Truncate(int64(size))); err == nil {
		c.memory, err = unix.Mmap(int(c.file.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		return nil, errors.Join(err, c.file.Close())
	}
	c.board = (*board)(unsafe.Pointer(&c.memory[0]))
	return c, nil
}

// Drive has a run go by this clock.
func (c *Clock) Drive(r Run) Run {
	r.Env, r.Files = append(r.Env, "ROUTEBENCH_CLOCK=1"), []*os.File{c.file}
	return r
}

// line is where the timers of this clock's run, and those of its rival, wait for each other.
func (c *Clock) line() *os.File { return c.file }

// Pause freezes the process, and its clock.
func (c *Clock) Pause(p *Process) {
	c.watch.Pause(p.Cmd)
	c.since = time.Now()
}

// Resume undoes Pause.
func (c *Clock) Resume(p *Process) {
	c.paused.Add(int64(time.Since(c.since)))
	proc.Resume(p.Cmd)
}

// Look reports whether the process is awake. If it sleeps within a benchmark, that is taken to have lasted since the last look.
func (c *Clock) Look(p *Process, sinceLast time.Duration) (awake bool) {
	wasTiming := c.timing.Load()
	if awake = c.watch.IsAwake(p.Cmd); !awake && wasTiming && c.timing.Load() {
		c.slept.Add(int64(sinceLast))
	}
	return awake
}

// Close frees the memory.
func (c *Clock) Close() error {
	c.watch.Close()
	return errors.Join(unix.Munmap(c.memory), c.file.Close())
}
