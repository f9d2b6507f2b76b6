package harness

import (
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/routebench/routebench/internal/sys/cores"
)

// In a long run, code that allocates pays for a collection whenever it has filled the room between
// the live heap and the collector's goal. A short sample in a fresh process would end before the first
// collection, and pay for touching new pages instead. So such a worker's heap is aged first, and its
// sample is made long enough for a whole cycle.

// A heap is a worker's own.
type heap struct {
	// allocated is the total of bytes at the last forced collection, and collection is the CPU time which that took.
	allocated  float64
	collection time.Duration
	// These are as that collection left them, when no operation was under way.
	restingLive, restingRoom float64
}

// These name the runtime's metrics. What is used includes garbage. What is free has been touched, and not given back.
const (
	liveBytes = "/gc/heap/live:bytes"
	goalBytes = "/gc/heap/goal:bytes"
	usedBytes = "/memory/classes/heap/objects:bytes"
	freeBytes = "/memory/classes/heap/free:bytes"
)

// room is how much can be allocated from one collection to the next.
func room() float64 { return max(0, bytesOf(goalBytes)-bytesOf(liveBytes)) }

func bytesOf(metric string) float64 {
	size := []metrics.Sample{{Name: metric}}
	metrics.Read(size)
	return float64(size[0].Value.Uint64())
}

// tidy collects what loading, building and verifying have left, so that no turn pays for that. A large
// heap takes seconds, so it is left alone while too little has been allocated to set the collector off.
func (h *heap) tidy() {
	if bytes, _ := allocations(); h.collection > 0 && bytes-h.allocated < room()/2 {
		return
	}
	h.collect()
}

func (h *heap) collect() {
	start := cores.ProcessTime()
	runtime.GC()
	h.collection = max(cores.ProcessTime()-start, 1)
	h.allocated, _ = allocations()
	h.restingLive, h.restingRoom = bytesOf(liveBytes), room()
}

// warm brings the heap to its steady state for a job that allocates. It returns the length of a collection cycle, as age
// does.
func (h *heap) warm(p pace) (cycle time.Duration) {
	if p.Ns > float64(longOperation) && p.needsWarmHeap() {
		h.grow(p.Bytes)
	}
	return h.age(p.Bytes / p.Ns)
}

// grow touches the pages that a long run of large operations would have touched. What such an operation builds is live
// until it ends, which raises the collector's goal. So the heap goes on growing for some five operations, and the first
// can take three times as long as the later ones. One that allocates far more than the room keeps little of it alive.
func (h *heap) grow(bytesPerOp float64) {
	needed := h.restingLive + h.restingRoom + min(bytesPerOp, 2*h.restingRoom) - bytesOf(usedBytes)
	if needed <= bytesOf(freeBytes) {
		return
	}
	usual := debug.SetGCPercent(-1)
	litter(needed)
	debug.SetGCPercent(usual)
	h.collect()
}

// If the collector takes less than negligibleCollecting of the time, a sample need not span a collection cycle.
const negligibleCollecting = 0.02

// age brings the heap to where a long run would have it: through one cycle, and to a random point of the
// next. It returns how long a cycle lasts at so many bytes a nanosecond, or zero if collecting hardly counts.
func (h *heap) age(rate float64) (cycle time.Duration) {
	room := room()
	if float64(h.collection) < negligibleCollecting*room/rate {
		return 0
	}
	litter((1 + rand.Float64()) * room)
	return time.Duration(room / rate)
}

// garbage is a sink, which keeps the compiler from optimizing litter's allocations away.
var garbage []byte

// litter allocates so many bytes of garbage, and touches every page of it.
func litter(bytes float64) {
	const chunk = 64 << 10
	for range int(bytes / chunk) {
		garbage = make([]byte, chunk)
		for i := 0; i < chunk; i += os.Getpagesize() {
			garbage[i] = 1
		}
	}
}
