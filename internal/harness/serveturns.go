package harness

import (
	"encoding/binary"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/routebench/routebench/internal/sys/cores"
)

// noMoreTurns stands in place of a turn's time, before the last reply to doTurns.
const noMoreTurns time.Duration = -1

func (s *server) findPace(expected float64) (p pace, err error) {
	s.heap.tidy()
	live := bytesOf(liveBytes)
	// These are of the last run, which is past any lazy building.
	var allocated float64
	var parallel bool
	perOp, ops, err := findPace(expected, s.job.LeastOps, func(ops int) (time.Duration, error) {
		var took time.Duration
		parallel = cores.StartsGoroutines(func() {
			before, _ := allocations()
			took = cores.Time(func() { s.job.Run(ops) })
			after, _ := allocations()
			allocated = after - before
		})
		return took, nil
	})
	p = pace{Ns: perOp, Bytes: allocated / float64(max(ops, 1)), Live: live, LeastOps: s.job.LeastOps, OutrunsCheck: parallel && s.verifiedAlone}
	if p.Bytes > 0 {
		p.Cycle = s.heap.warm(p)
	}
	return p, err
}

// takeTurns replies once when it is ready. Then it reads turns and writes their times, as
// plain numbers and without allocating, so that all allocations are the job's.
func (s *server) takeTurns(core cores.Core) (all totals) {
	metrics := s.job.Metrics
	if metrics == nil {
		metrics = func() map[string]float64 { return nil }
	}
	startSpareThreads()
	metrics() // so that it can count from here
	s.send(reply{})

	var t turn
	message := make([]byte, binary.Size(t))
	report := func(took time.Duration) {
		_ = cores.WriteQuietly(s.out, binary.NativeEndian.AppendUint64(message[:0], uint64(took))) // without a parent the next read ends it
	}
	awaitTurn := func() {
		if cores.ReadQuietly(s.in, message) != nil {
			os.Exit(0)
		}
		field := func(i int) int64 { return int64(binary.NativeEndian.Uint64(message[8*i:])) }
		t = turn{WarmUp: field(0), Ops: field(1)}
	}
	defer report(noMoreTurns) // after a panic too

	cores.Visit(core, awaitTurn)
	bytes, count := allocations()
	for t.Ops > 0 {
		if t.WarmUp > 0 {
			s.job.Run(int(t.WarmUp))
		}
		took := cores.Time(func() { s.job.Run(int(t.Ops)) })
		cores.Visit(core, func() { report(took); awaitTurn() })
	}
	all.Bytes, all.Allocs = allocations()
	return totals{Bytes: all.Bytes - bytes, Allocs: all.Allocs - count, Metrics: metrics()}
}

// startSpareThreads leaves the runtime some idle threads. It would otherwise start one during the turns in about
// half of all processes, and the 5 kB which that allocates would be charged to the job.
var startSpareThreads = sync.OnceFunc(func() {
	const spare = 4
	var locked, ended sync.WaitGroup
	locked.Add(spare)
	for range spare {
		ended.Go(func() {
			runtime.LockOSThread() // so that, while it waits, the others need threads of their own
			defer runtime.UnlockOSThread()
			locked.Done()
			locked.Wait()
		})
	}
	ended.Wait()
})

// allocations are this process's so far.
func allocations() (bytes, count float64) {
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.TotalAlloc), float64(m.Mallocs)
}
