package stateful

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/sys/cores"
)

// Await spins at first. Then it lets other goroutines run, and at last it sleeps, since the one that it waits for may
// lack a core, or be stuck for good.
func Await(ready func() bool) {
	const spins, yields, longestNap = 2000, 500, 10 * time.Millisecond
	for i := 0; !ready(); i++ {
		if i >= spins+yields {
			time.Sleep(min(time.Duration(i-spins-yields)*time.Microsecond, longestNap))
		} else if i >= spins {
			runtime.Gosched()
		}
	}
}

// SideBySide is blame.OnThreads for work that is timed. The first goroutines start at one moment, each on a core of its own,
// and any for which there is no core start after them. Left to the kernel, two threads can share a core for
// milliseconds, and take turns there: a short run would then show no contention. Every run gets the same cores.
func SideBySide(count int, work func(g int, stopped *atomic.Bool)) {
	places := cores.Allowed()
	slices.Sort(places)
	places = places[:min(len(places), count, runtime.GOMAXPROCS(0))]
	var arrived atomic.Int32
	var started sync.WaitGroup
	started.Add(len(places))
	blame.OnThreads(count, func(g int, stopped *atomic.Bool) {
		if g < len(places) {
			cores.Visit(places[g], func() {
				arrived.Add(1)
				Await(func() bool { return int(arrived.Load()) == len(places) })
			})
			started.Done()
		} else {
			started.Wait()
		}
		work(g, stopped)
	})
}
