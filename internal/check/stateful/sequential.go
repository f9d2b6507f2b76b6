package stateful

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/instrument/probe"
	"github.com/routebench/routebench/internal/sys/cores"
)

// The model and the object get each call in step, and their results are compared at once. So a result may point into
// memory that a later call changes.

// Judge tries an implementation on a history. The trail may be nil.
func (m *Machine[S]) Judge(impl func(size int) S, h History, trail *check.Trail) error {
	switch {
	case m.mayBlockForEver(h):
		return fmt.Errorf("a call may rightly wait for ever: %w", check.ErrUnsupported)
	case probe.IsOn && h.schedule != nil: // those of the search for a worst case have none
		return m.judgeScheduled(impl, h)
	case slices.ContainsFunc(h.Calls(), m.isSleep):
		return fmt.Errorf("only an instrumented build has virtual time: %w", check.ErrUnsupported)
	}
	err := m.judgeOnThreads(impl, h, trail)
	if err == nil && h.schedule != nil && h.schedule.plan != nil {
		return check.ErrNeedsScheduler
	}
	return err
}

func (m *Machine[S]) isSleep(c Call) bool { return m.Ops[c.Op].Sleep > 0 }

func (m *Machine[S]) judgeOnThreads(impl func(size int) S, h History, trail *check.Trail) error {
	if h.isConcurrent() {
		return m.judgeConcurrent(impl, h, trail)
	}
	// An object that starts goroutines may race with those, so a history that has failed on it is run again and again.
	for began, runs := time.Now(), 1; ; runs++ {
		var err error
		mayRace := cores.StartsGoroutines(func() { err = m.judgeSequential(impl, h, trail) })
		if effort := efforts[h.effort]; err != nil || !mayRace || runs == effort.runs || time.Since(began) > effort.patience {
			return err
		}
	}
}

func (m *Machine[S]) judgeSequential(impl func(size int) S, h History, trail *check.Trail) error {
	calls := h.Stages[0]
	var object S
	blame.InImpl(func() { object = impl(h.Size) })
	wrong := m.inStep(h.Size, calls, trail, func(i int) (got Results) {
		blame.InImpl(func() { got = m.do(object, calls[i]) })
		return got
	})
	blame.InImpl(func() { m.End(object) }) // not after a panic, which may have left it locked
	if wrong == nil {
		return nil
	}
	return cmp.Or[error](m.vouchInStep(h, trail), wrong)
}

func (m *Machine[S]) vouchInStep(h History, trail *check.Trail) error {
	calls := h.Stages[0]
	// A model that goes by the order of a map, say, often agrees with itself by chance.
	const mostVouchings, mostCallsVouched = 16, 1000
	for range min(mostVouchings, 1+mostCallsVouched/len(calls)) {
		var twin S
		blame.InModel(func() { twin = m.Model(h.Size) })
		if fault := m.vouch(h.Size, calls, trail, func(i int) Results { return m.doOnModel(twin, calls[i]) }); fault != nil {
			return fault
		}
	}
	return nil
}

// Rehearse gives a history to the model alone. If that panics, Judge will say so.
func (m *Machine[S]) Rehearse(h History) {
	_ = blame.PanicOf(func() {
		model := m.Model(h.Size)
		for _, c := range h.Calls() {
			m.doOnModel(model, c)
		}
	})
}

// inStep has a new model follow some calls, and gives the first result that is wrong. The model goes first where it
// can, so that a call which nothing can take is its fault.
func (m *Machine[S]) inStep(size int, calls []Call, trail *check.Trail, answer func(i int) Results) *judge.Mismatch {
	var at atomic.Int64
	at.Store(-1)
	trail.Leave(func() string { return m.callAt(calls, int(at.Load())) })
	var model S
	blame.InModel(func() { model = m.Model(size) })
	for i, c := range calls {
		at.Store(int64(i))
		if op := &m.Ops[c.Op]; op.Allows != nil {
			if got := answer(i); !m.follows(model, c, got) {
				return &judge.Mismatch{Difference: m.callAt(calls, i) + ", returns what the model does not allow", Got: got.String()}
			}
		} else {
			var want Results
			blame.InModel(func() { want = m.do(model, c) })
			if got := answer(i); !got.is(want, op.Comparing) {
				return m.differs(calls, i, got, want)
			}
		}
	}
	at.Store(-1)
	return nil
}

// follows makes a call on the model, and reports whether some results are right for it.
func (m *Machine[S]) follows(model S, c Call, got Results) (ok bool) {
	blame.InModel(func() {
		if op := &m.Ops[c.Op]; !m.canReturn(model, c) {
			ok = false
		} else if op.Allows != nil {
			ok = op.Allows(model, &Args{left: c.Args}, got)
		} else {
			ok = got.is(m.do(model, c), op.Comparing)
		}
	})
	return ok
}

// vouch requires that the model accepts the answers of a twin.
func (m *Machine[S]) vouch(size int, calls []Call, trail *check.Trail, twin func(i int) Results) error {
	wrong := m.inStep(size, calls, trail, func(i int) (got Results) {
		blame.InModel(func() { got = twin(i) })
		return got
	})
	if wrong == nil {
		return nil
	}
	return &check.Fault{Of: blame.Model, What: "it refuses its own answer, as if it varied from run to run or changed a result after returning it: " +
		wrong.Difference + ". It gave " + wrong.Got}
}

// callAt names a call by its place and its arguments.
func (m *Machine[S]) callAt(calls []Call, i int) string {
	if i < 0 {
		return ""
	}
	return fmt.Sprintf("call %d, %s", i+1, m.show(calls[i]))
}

func (m *Machine[S]) differs(calls []Call, i int, got, want Results) *judge.Mismatch {
	var fields []string
	for j, v := range got.all() {
		fields = append(fields, v.Differences(want[j], m.Ops[calls[i].Op].Comparing)...)
	}
	return &judge.Mismatch{
		Difference: m.callAt(calls, i) + ", does not return what the model does",
		Got:        got.String(), Want: want.String(), Fields: strings.Join(fields, "\n"),
	}
}
