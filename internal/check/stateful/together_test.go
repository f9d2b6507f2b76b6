package stateful

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/routebench/routebench/internal/sys/cores"
)

// The kernel may move a thread as soon as it has started, so most runs decide.
func TestGoroutinesThatAreTimedStartOnCoresOfTheirOwn(t *testing.T) {
	places := slices.Sorted(slices.Values(cores.Allowed()))
	if len(places) < 2 || runtime.GOMAXPROCS(0) < 2 {
		t.Skip("there are no two cores to choose from")
	}
	const runs = 100
	placed := 0
	for range runs {
		found := make([]cores.Core, 2)
		SideBySide(len(found), func(g int, _ *atomic.Bool) { found[g] = cores.Current() })
		if slices.Equal(found, places[:2]) {
			placed++
		}
	}
	if placed < runs*3/4 {
		t.Errorf("%d of %d runs started on the cores %v", placed, runs, places[:2])
	}
}

func TestMoreGoroutinesThanCoresAllRun(t *testing.T) {
	ran := make([]bool, 3*runtime.NumCPU())
	SideBySide(len(ran), func(g int, _ *atomic.Bool) { ran[g] = true })
	if slices.Contains(ran, false) {
		t.Errorf("these ran: %v", ran)
	}
}
