package blame

import (
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/routebench/routebench/internal/instrument/probe"
)

// Relayed is a panic on another goroutine, which a judge passes on by panicking with it.
type Relayed struct {
	Cause string
	In    Goroutine
}

func (r Relayed) String() string {
	if shown := r.In.Shown(); len(shown) > 0 {
		return fmt.Sprintf("%s, in %s at line %s", r.Cause, shown[0].Function, shown[0].Place[strings.LastIndex(shown[0].Place, ":")+1:])
	}
	return r.Cause
}

// Relay describes what a deferred function has recovered.
func Relay[T any](cause T) Relayed {
	if relayed, ok := any(cause).(Relayed); ok {
		return relayed
	}
	return Relayed{fmt.Sprint(cause), Current()}
}

// PanicOf gives the panic of a call, or nil.
func PanicOf(call func()) (relayed *Relayed) {
	defer func() {
		if cause := recover(); cause != nil {
			relayed = new(Relay(cause))
		}
	}()
	call()
	return nil
}

// Attempt does some work, and then tells how that ended: with nil if it has returned. Unlike PanicOf it also sees runtime.Goexit.
func Attempt(work func(), then func(cause *Relayed)) {
	hasReturned := false
	defer func() {
		switch cause := recover(); {
		case cause != nil:
			then(new(Relay(cause)))
		case !hasReturned:
			then(new(Relay("it ended its goroutine")))
		default:
			then(nil)
		}
	}()
	work()
	hasReturned = true
}

// OnThreads runs work on several goroutines, and waits for them. If one panics it sets stopped, and passes the panic
// on at once: the others may be waiting for a lock that it held.
func OnThreads(count int, work func(g int, stopped *atomic.Bool)) {
	var stopped atomic.Bool
	ended := make(chan *Relayed, count)
	for g := range count {
		go Attempt(func() { work(g, &stopped) }, func(cause *Relayed) {
			if cause != nil {
				stopped.Store(true)
			}
			ended <- cause
		})
	}
	for range count {
		if cause := <-ended; cause != nil {
			panic(*cause)
		}
	}
}

// A Guard does the same for the threads of a run under the scheduler: a panic ends the run, and is kept.
type Guard struct{ Panicked *Relayed }

// Run does one thread's work.
func (g *Guard) Run(r *probe.Run, work func()) {
	if cause := PanicOf(work); cause != nil {
		g.Panicked = cause
		r.Abort()
	}
}
