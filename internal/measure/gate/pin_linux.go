package gate

import (
	"fmt"
	"os"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"
)

const canPin = true

// cores are those on which a process may run.
type cores = unix.CPUSet

func allCores() (set cores) {
	_ = unix.SchedGetaffinity(0, &set) // an empty set pins nothing
	return set
}

// freeCore is the one that the caller is on. Having just woken, it is on one that was idle, if any was.
func freeCore() (set cores) {
	var core uint32
	if _, _, errno := unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0); errno == 0 {
		set.Set(int(core))
	}
	return set
}

// pin confines every thread of a process. Where that is forbidden, its times are only noisier.
func pin(p *os.Process, set cores) {
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.Pid))
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			_ = unix.SchedSetaffinity(id, &set)
		}
	}
}
