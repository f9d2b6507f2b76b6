package probe

import (
	"reflect"
	"runtime"
	"sync"
	"time"
	"unsafe"
)

// These are what instrumented code calls, through go:linkname.

// current is the run that is under way, or nil.
var current *Run

// mostTraced bounds the steps of a run among which a stop is drawn.
const mostTraced = 1 << 16

// Step comes before each statement.
func Step(site unsafe.Pointer) {
	r, s := current, (*Site)(site)
	if r == nil {
		if covering.isOn {
			s.cover()
		}
		return
	}
	t := r.running
	if t == nil || t.id != goroutineID() {
		if t = r.awaitTurn(s); t == nil {
			return
		}
	}
	if t.isAside {
		return
	}
	s.count()
	t.at = s
	if r.steps++; s.IsShared && (r.own > 0 || r.together > 1) {
		if len(r.trace) < mostTraced {
			r.trace = append(r.trace, step{t.number, s})
		}
		for i, stop := range r.plan.Stops {
			if stop.Site == s && stop.Thread == t.number {
				if r.passes[i]++; r.passes[i] == stop.Nth {
					r.met, r.lastStop = r.met+1, len(r.trace)
					r.giveWay(t, Stopped)
				}
			}
		}
	}
	if r.steps >= r.turnEnds {
		r.giveWay(t, Spins)
	}
}

// Spawned follows a go statement.
func Spawned() {
	if t := runningThread(); t != nil {
		current.park(t, GivesWay)
	} else if covering.isOn && !covering.compares { // a cost is counted on one thread, but as if the new goroutine had its own
		runtime.Gosched()
	}
}

// Yield follows runtime.Gosched, which is how a spinning loop says that it waits.
func Yield() {
	if t := runningThread(); t != nil {
		current.steps += stepsOfYield
		current.giveWay(t, Spins)
	}
}

var ticks time.Duration

// Tick is added to each reading of the clock. Virtual time stands still while anything runs, and code that orders by
// timestamps would find them all equal.
func Tick() time.Duration {
	if current != nil {
		ticks += time.Microsecond
	}
	return ticks
}

// runningThread gives the caller's, if it has the turn.
func runningThread() *thread {
	if r := current; r != nil && r.running != nil && r.running.id == goroutineID() && !r.running.isAside {
		return r.running
	}
	return nil
}

// Aside runs code that is neither counted nor stopped, such as a model's.
func Aside(call func()) {
	if t := runningThread(); t != nil {
		t.isAside = true
		defer func() { t.isAside = false }()
	}
	call()
}

// The runtime ends a program that uses a bubble's channel from outside it, as many finalizers would. So they are
// queued, and run in the bubble between two runs.
var finalizers struct {
	sync.Mutex
	queue []func()
}

// Later queues a cleanup.
func Later(cleanup func()) {
	finalizers.Lock()
	defer finalizers.Unlock()
	finalizers.queue = append(finalizers.queue, cleanup)
}

// Deferred gives a finalizer that only queues another. Like runtime.SetFinalizer, it must take a function of any type.
func Deferred(finalizer any) any {
	f := reflect.ValueOf(finalizer)
	if f.Kind() != reflect.Func || f.Type().NumOut() > 0 {
		return nil
	}
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		Later(func() { f.Call(args) })
		return nil
	}).Interface()
}

func runFinalizers() {
	if !finalizers.TryLock() { // to wait would count as blocked
		return
	}
	queue := finalizers.queue
	finalizers.queue = nil
	finalizers.Unlock()
	for _, f := range queue {
		go f()
	}
}
