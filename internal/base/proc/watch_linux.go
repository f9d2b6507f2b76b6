package proc

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
)

// A Watch tells whether a process is at work, cheaply enough to ask hundreds of times a second.
// The zero Watch is ready. Close it after use.
type Watch struct {
	// threads are open status files, with that of the thread last seen awake first.
	threads []*os.File
	known   map[string]bool
	status  [128]byte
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
		w.known = make(map[string]bool)
	}
	for _, thread := range threads {
		if w.known[thread.Name()] {
			continue
		}
		if f, err := os.Open(folder + thread.Name() + "/stat"); err == nil {
			w.threads, w.known[thread.Name()] = append(w.threads, f), true
		}
	}
	return len(w.threads) == 0 || w.findAwake()
}

func (w *Watch) findAwake() bool {
	for i, f := range w.threads {
		n, _ := f.ReadAt(w.status[:], 0) // a thread that has ended is not awake
		if status := w.status[:n]; bytes.HasPrefix(status[bytes.LastIndexByte(status, ')')+1:], []byte(" R")) {
			w.threads[0], w.threads[i] = f, w.threads[0]
			return true
		}
	}
	return false
}

// Close closes its files.
func (w *Watch) Close() {
	for _, f := range w.threads {
		_ = f.Close() // it was only read
	}
}
