package proc

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// A Watch tells whether a process is at work, cheaply enough to ask hundreds of times a second.
// The zero Watch is ready. Close it after use.
type Watch struct {
	// threads has the one last seen awake first.
	threads []thread
	known   map[int]bool
	status  [128]byte
}

type thread struct {
	id     int
	status *os.File
}

// IsAwake reports whether some thread of a started Command is running, or ready to.
func (w *Watch) IsAwake(cmd *exec.Cmd) bool {
	if w.findAwake() {
		return true
	}
	// Work may have passed to a new thread, or to one that was looked at just before.
	folder := fmt.Sprintf("/proc/%d/task/", cmd.Process.Pid)
	threads, _ := os.ReadDir(folder) // it may have ended
	if w.known == nil {
		w.known = make(map[int]bool)
	}
	for _, entry := range threads {
		id, err := strconv.Atoi(entry.Name())
		if err != nil || w.known[id] {
			continue
		}
		if f, err := os.Open(folder + entry.Name() + "/stat"); err == nil {
			w.threads, w.known[id] = append(w.threads, thread{id, f}), true
		}
	}
	return len(w.threads) == 0 || w.findAwake()
}

func (w *Watch) findAwake() bool {
	for i, t := range w.threads {
		n, _ := t.status.ReadAt(w.status[:], 0) // a thread that has ended is not awake
		if status := w.status[:n]; bytes.HasPrefix(status[bytes.LastIndexByte(status, ')')+1:], []byte(" R")) {
			w.threads[0], w.threads[i] = t, w.threads[0]
			return true
		}
	}
	return false
}

// Pause is the function Pause, but takes effect at once. A signal to a process goes to its first thread, which may
// have to wait milliseconds for a core while another works on. So the one that was last seen awake is told as well.
func (w *Watch) Pause(cmd *exec.Cmd) {
	if len(w.threads) > 0 {
		_ = syscall.Tgkill(cmd.Process.Pid, w.threads[0].id, syscall.SIGSTOP) // it may have ended
	}
	Pause(cmd)
}

// Close closes its files.
func (w *Watch) Close() {
	for _, t := range w.threads {
		_ = t.status.Close() // it was only read
	}
}
