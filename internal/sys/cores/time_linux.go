package cores

import (
	"time"

	"golang.org/x/sys/unix"
)

// Time is how long work takes, less what other processes took from it.
//
// If the thread never chose to wait, then all the time in which this process used no core was
// taken by a neighbour, or by the host of a virtual machine. Such a pause lasts milliseconds and hits
// one rival, so it is left out. Work that sleeps, blocks or waits for other threads gets the plain clock.
func Time(work func()) time.Duration {
	thread, waits := unix.Gettid(), waitsSoFar()
	cpu, start := ProcessTime(), time.Now()
	work()
	elapsed := time.Since(start)
	if used := ProcessTime() - cpu; used > 0 && unix.Gettid() == thread && waitsSoFar() == waits {
		return min(elapsed, used)
	}
	return elapsed
}

func waitsSoFar() int64 {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_THREAD, &usage) // it cannot fail with these arguments
	return int64(usage.Nvcsw)                      //nolint:unconvert // it is narrower on 32-bit systems
}

// ProcessTime is what all threads of this process have used so far.
func ProcessTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now) // without it the plain clock counts
	return time.Duration(now.Nano())
}
