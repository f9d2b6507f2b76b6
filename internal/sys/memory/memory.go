// Package memory deals with a cap on the process's memory. Go cannot recover from running out. So a reader asks in time
// whether it may go on, and a command runs in a child process, whose death its parent can put into words.
package memory

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/metrics"
)

// ErrShort is the refusal of what does not fit under the cap.
var ErrShort = errors.New("this needs more memory than the process is allowed; raise that limit, such as ulimit -v or a container's")

// A Quota counts what a reader keeps.
type Quota struct {
	// Millions of Things are the most that a file may have.
	Millions int
	Things   string
	Count    int
}

// Add counts one more, unless that is past the limit or there is no memory for it.
func (q *Quota) Add() error {
	const lookEvery = 1 << 16
	if q.Count++; q.Count%lookEvery != 0 && q.Count <= q.Millions*1e6 {
		return nil
	}
	return q.look()
}

func (q *Quota) look() error {
	if q.Count > q.Millions*1e6 {
		return fmt.Errorf("more than %d million %s, which is the limit", q.Millions, q.Things)
	}
	if isShort() {
		if runtime.GC(); isShort() { // the collector may know nothing of the cap
			return fmt.Errorf("%w. With enough, up to %d million %s are read", ErrShort, q.Millions, q.Things)
		}
	}
	return nil
}

// heapStep is the address space that the heap takes at a time.
const heapStep = 64 << 20

// isShort leaves room for the heap's next step, as much for new threads, and for a copy of most that it holds.
func isShort() bool {
	heap := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(heap)
	held, free, released := int64(heap[0].Value.Uint64()), int64(heap[1].Value.Uint64()), int64(heap[2].Value.Uint64())
	return left(free, released) < 2*heapStep+held/2
}
