package stateful

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/blame"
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
	results    Results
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

func (m *Machine[S]) judgeConcurrent(impl func(size int) S, h History, trail *check.Trail) error {
	UseTwoCores()
	if err := m.vouchAhead(h, trail); err != nil {
		return err
	}
	began := time.Now()
	judged := make(outcomes)
	for overlaps := 0; ; {
		for _, r := range m.runBatch(impl, h, trail) {
			events := slices.Concat(r.events...)
			if overlap(events) {
				overlaps++
			}
			if judged.isNew(events) {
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

// vouchAhead is for a history whose results are compared only after its last call, which the model must bear.
func (m *Machine[S]) vouchAhead(h History, trail *check.Trail) error {
	calls, ahead := m.inSomeOrder(h), []Results(nil)
	blame.InModel(func() {
		twin := m.Model(h.Size)
		for _, c := range calls {
			ahead = append(ahead, m.doOnModel(twin, c))
		}
	})
	return m.vouch(h.Size, calls, trail, func(i int) Results { return ahead[i] })
}

func newRun[S any](h History) *run[S] {
	r := &run[S]{events: make([][]event, len(h.Stages))}
	for stage, calls := range h.Stages {
		r.events[stage] = make([]event, len(calls))
		for i, c := range calls {
			r.events[stage][i] = event{Call: c, stage: stage}
		}
	}
	return r
}

func (m *Machine[S]) runBatch(impl func(size int) S, h History, trail *check.Trail) []*run[S] {
	runs := make([]*run[S], batchSize)
	making := make([]making, len(h.Stages))
	trail.Leave(func() string { return m.underWay(h, making) })
	for i := range runs {
		runs[i] = newRun[S](h)
		blame.InImpl(func() { runs[i].object = impl(h.Size) })
		m.runStage(runs[i], 0, making)
	}
	count := len(h.goroutines())
	blame.OnThreads(count, func(g int, stopped *atomic.Bool) {
		for _, r := range runs {
			r.arrived.Add(1)
			if Await(func() bool { return int(r.arrived.Load()) == count || stopped.Load() }); stopped.Load() {
				return
			}
			const longestHeadStart = 256 // loads, which is about as long as a call
			for range rand.IntN(longestHeadStart) {
				stopped.Load()
			}
			m.runStage(r, 1+g, making)
		}
	})
	for _, r := range runs {
		m.runStage(r, len(h.Stages)-1, making)
		blame.InImpl(func() { m.End(r.object) })
	}
	return runs
}

// making is the call that a stage is making, counted from 1, or zero.
type making struct {
	atomic.Int32
	_ [cacheLine]byte
}

func (m *Machine[S]) runStage(r *run[S], stage int, making []making) {
	blame.InImpl(func() {
		for i := range r.events[stage] {
			e := &r.events[stage][i]
			op, args := &m.Ops[e.Op], &Args{left: e.Args}
			making[stage].Store(int32(1 + i))
			e.start = r.clock.Add(1)
			e.results = op.Do(r.object, args)
			e.end = r.clock.Add(1)
		}
	})
	making[stage].Store(0)
}

// underWay names the calls that have not returned.
func (m *Machine[S]) underWay(h History, making []making) string {
	var shown []string
	calls, before := h.Calls(), 0
	for stage := range making {
		if i := int(making[stage].Load()); i > 0 {
			shown = append(shown, m.callAt(calls, before+i-1))
		}
		before += len(h.Stages[stage])
	}
	return strings.Join(shown, ", beside ")
}

func overlap(events []event) bool {
	return slices.ContainsFunc(events, func(e event) bool { return e.end > e.start+1 })
}

// outcomes are the runs of one history that went differently, by their ticks.
type outcomes map[string][][]event

// isNew adds a run, unless an earlier one had the same ticks and results.
func (o outcomes) isNew(events []event) bool {
	var ticks []byte
	for _, e := range events {
		ticks = binary.AppendVarint(binary.AppendVarint(ticks, e.start), e.end)
	}
	isAlike := func(a, b event) bool { return a.results.is(b.results, nil) }
	if slices.ContainsFunc(o[string(ticks)], func(earlier []event) bool { return slices.EqualFunc(earlier, events, isAlike) }) {
		return false
	}
	o[string(ticks)] = append(o[string(ticks)], events)
	return true
}
