package cores

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Set is the cores on which a process may run.
type Set = unix.CPUSet

// lacking says why threads cannot be steered here, or returns nil.
func lacking() error {
	all := All()
	if err := unix.SchedSetaffinity(0, &all); err != nil {
		return fmt.Errorf("this system forbids pinning a thread to a core (%w)", err)
	}
	return nil
}

// All is the cores that the caller may use.
func All() (set Set) {
	_ = unix.SchedGetaffinity(0, &set) // an empty set pins nothing
	return set
}

// Current is the core that the caller is on. Having just woken, it is on one that was idle, if any was.
func Current() Core {
	var core uint32
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0) // without it the first is as good as any
	return Core(core)
}

// Allowed lists the cores that the caller may use, the current one first.
func Allowed() []Core {
	all, current := All(), Current()
	list := []Core{current}
	for c := range Core(8 * unsafe.Sizeof(all)) {
		if c != current && all.IsSet(int(c)) {
			list = append(list, c)
		}
	}
	return list
}

// Only is the set of this core alone.
func (c Core) Only() (set Set) {
	set.Set(int(c))
	return set
}

func threadsOf(pid int) (ids []int) {
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", pid)) // it may have ended
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			ids = append(ids, id)
		}
	}
	return ids
}

// Visit calls wait on a core, and then frees the thread again. The kernel leaves a running thread
// where it is, so what follows starts on that core, and yet may use all others. It allocates nothing.
func Visit(c Core, wait func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before, core := All(), c.Only()
	_ = unix.SchedSetaffinity(0, &core) // where that is forbidden, Handicap has said so
	wait()
	_ = unix.SchedSetaffinity(0, &before)
}

// Gather is Visit for the threads of other processes. They are pinned to the core while wake makes them runnable,
// and then freed, so they start there and may still spread. A thread that has pinned itself elsewhere is left alone.
func Gather(pids []int, c Core, wake func()) {
	core, before := c.Only(), make(map[int]Set)
	for _, pid := range pids {
		for _, id := range threadsOf(pid) {
			var set Set
			if unix.SchedGetaffinity(id, &set) == nil {
				if before[id] = set; set.Count() > 1 {
					_ = unix.SchedSetaffinity(id, &core) // it may have ended
				}
			}
		}
	}
	wake()
	for _, pid := range pids {
		// A thread that was started meanwhile has inherited the pinning, so the list is read until none is new.
		for freed, more := make(map[int]bool), true; more; {
			more = false
			for _, id := range threadsOf(pid) {
				set, known := before[id]
				if !known {
					set = before[pid]
				}
				if !freed[id] && set.Count() > 1 {
					_ = unix.SchedSetaffinity(id, &set) // it may have ended
					freed[id], more = true, more || !known
				}
			}
		}
	}
}
