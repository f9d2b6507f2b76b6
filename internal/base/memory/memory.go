// Package memory lets a reader stop in time where the system caps its process. Go cannot recover from running out.
//
// A reader that is short of memory drops what it holds, and goes on counting. So a file that is past a limit is still
// refused for that, and any other gets Err.
package memory

import (
	"errors"
	"runtime"
	"runtime/metrics"
)

// A Watch looks at the memory that is left now and then. The zero Watch is ready.
type Watch struct {
	// Count is the number of items so far.
	Count int
	short bool
}

// Add counts an item, and reports whether there is memory to keep it. Once there was not, there never is.
func (w *Watch) Add() (keep bool) {
	const every = 1 << 16
	if w.Count++; w.Count%every == 0 && isShort() {
		runtime.GC() // which knows nothing of the cap, and would come too late
		w.short = w.short || isShort()
	}
	return !w.short
}

// IsShort reports whether items are being dropped.
func (w *Watch) IsShort() bool { return w.short }

var errShort = errors.New("this needs more memory than the process is allowed; raise its cap, such as ulimit -v or a container's")

// Err is the error for a file of which any was.
func (w *Watch) Err() error {
	if w.short {
		return errShort
	}
	return nil
}

// isShort leaves room for the heap's next step, as much for new threads, and for a copy of most that it holds.
func isShort() bool {
	const heapStep = 64 << 20
	heap := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(heap)
	held, free, released := int64(heap[0].Value.Uint64()), int64(heap[1].Value.Uint64()), int64(heap[2].Value.Uint64())
	return left(free, released) < 2*heapStep+held/2
}
