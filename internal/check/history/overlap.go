package history

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// A race between two calls may need them to meet within a few nanoseconds, and to start a goroutine takes a thousand
// times that. So a history is run on a batch of objects at once. Its goroutines go through them in step: before each
// object they spin until all are there, and each then waits for a random moment. Batches go on until the calls have
// overlapped often enough.

const batchSize = 32

var historyGoal = Goal{Overlaps: 64, Time: 20 * time.Millisecond}

// CanOverlap reports whether two goroutines can run at the same moment.
func CanOverlap() bool { return runtime.NumCPU() > 1 }

// UseTwoCores lifts a GOMAXPROCS of 1, under which no race would show. It is never lowered again, since checks may
// run side by side.
func UseTwoCores() {
	if CanOverlap() && runtime.GOMAXPROCS(0) < 2 {
		runtime.GOMAXPROCS(2)
	}
}

// An event is a call that was made. Its start and end are ticks of a counter that all goroutines share.
type event struct {
	Call
	stage      int
	start, end int64
	results    func() string
}

// A run is a history on one object.
type run[S any] struct {
	object S
	// events are those of each stage.
	events  [][]event
	arrived atomic.Int32
	_       [cacheLine]byte
	clock   atomic.Int64
	_       [cacheLine]byte
}

const cacheLine = 128

func (m *Machine[S]) judgeConcurrent(impl func(size int) S, h History) error {
	UseTwoCores()
	began := time.Now()
	judged := make(map[string]bool)
	for overlaps := 0; ; {
		for _, r := range m.runBatch(impl, h) {
			events := slices.Concat(r.events...)
			if overlap(events) {
				overlaps++
			}
			if key := outcome(events); !judged[key] {
				judged[key] = true
				if err := m.linearizable(h.Size, events); err != nil {
					return err
				}
			}
		}
		if isSpent, err := h.effort.IsSpent(historyGoal, overlaps, time.Since(began)); isSpent {
			return err
		}
	}
}

func (m *Machine[S]) runBatch(impl func(size int) S, h History) []*run[S] {
	runs := make([]*run[S], batchSize)
	for i := range runs {
		runs[i] = &run[S]{object: impl(h.Size), events: make([][]event, len(h.Stages))}
		for stage, calls := range h.Stages {
			for _, c := range calls {
				runs[i].events[stage] = append(runs[i].events[stage], event{Call: c, stage: stage})
			}
		}
		m.runStage(runs[i], 0)
	}
	count := len(h.goroutines())
	Together(count, func(g int, stopped *atomic.Bool) {
		for _, r := range runs {
			r.arrived.Add(1)
			if Await(func() bool { return int(r.arrived.Load()) == count || stopped.Load() }); stopped.Load() {
				return
			}
			const longestHeadStart = 256 // loads, which is about as long as a call
			for range rand.IntN(longestHeadStart) {
				stopped.Load()
			}
			m.runStage(r, 1+g)
		}
	})
	for _, r := range runs {
		m.runStage(r, len(h.Stages)-1)
	}
	return runs
}

func (m *Machine[S]) runStage(r *run[S], stage int) {
	alone := stage == 0 || stage == len(r.events)-1
	for i := range r.events[stage] {
		e := &r.events[stage][i]
		op, args := m.ops[e.Op], &Args{left: e.Args}
		e.start = r.clock.Add(1)
		e.results = op.Do(r.object, args)
		e.end = r.clock.Add(1)
		if alone { // where a later call is free to reuse the memory of a result
			results := e.results()
			e.results = func() string { return results }
		}
	}
}

func overlap(events []event) bool {
	return slices.ContainsFunc(events, func(e event) bool { return e.end > e.start+1 })
}

// outcome is the same for two runs of a history if and only if they went alike.
func outcome(events []event) string {
	var b strings.Builder
	for _, e := range events {
		b.WriteString(strconv.Quote(e.results()))
		b.WriteString(strconv.FormatInt(e.start<<32|e.end, 36))
	}
	return b.String()
}
