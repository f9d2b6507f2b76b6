package probe

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"
)

// One thread has the turn. Any other goroutine that comes to a Step parks there. The thread with the turn runs until
// it is stopped, ends, or blocks in a real lock or channel. The controller notices all three in one way: it waits
// until every goroutine is idle. Then it gives the turn to the first parked thread in the order of priority. If there is
// none, it lets the virtual clock run to the next timer. If there is no timer either, that is a deadlock.
//
// All runs share one bubble, since a library may keep channels and timers from one object for the next.

// A Run is one execution by a plan.
type Run struct {
	// Turns say who ran, in order.
	Turns []Turn
	// Ending is set if the main thread did not get to its end.
	Ending Ending

	plan  Plan
	main  func(*Run)
	clock func() int64
	// It is at a standstill once it has gone for patience steps without a Pause, which is at the step giveUp.
	patience, giveUp int

	// threads are in the order of their priority.
	threads, newcomers []*thread
	running            *thread
	// firstID is that of the main thread. Goroutines with a lower one are left over from earlier runs.
	firstID uint64
	// own counts the object's goroutines, and together those of Together that have not returned.
	own, together   int
	steps, turnEnds int
	spins           int
	// trace has the steps, of which the last stop was the one before lastStop.
	trace, distinct []step
	lastStop, met   int
	// waits has the places in it at which a thread went on to wait.
	waits []int
	// passes counts those at the site of each stop.
	passes                 []int
	isOver, isClockRunning bool
	stirred                chan struct{}
}

// A Turn is a stretch for which one thread ran.
type Turn struct {
	Thread int
	// End is how it ended, and At the statement at which the thread then stood.
	End End
	At  *Site
	// Clock is the caller's, at its end.
	Clock int64
}

// An End is how a turn ended.
type End int

// The ends of a turn. A goroutine of the object's own that has returned cannot be told from one that Waits.
const (
	Waits End = iota
	Stopped
	Spins
	Returns
	GivesWay
)

// An Ending is how a run ended.
type Ending int

// The endings.
const (
	Finished Ending = iota
	Aborted
	Deadlock
	// Livelock is a run in which threads spin for ever.
	Livelock
	// Ticking is one in which nothing happens but that timers fire, which may or may not be for ever.
	Ticking
)

type thread struct {
	number int
	id     uint64
	at     *Site
	// birth is its first site, if it is the object's own.
	birth             *Site
	end               End
	isParked, isAside bool
	turn              chan struct{}
}

const (
	// A thread that has run for stepsOfTurn may be spinning, and must let the others run.
	stepsOfTurn, stepsOfYield = 1 << 12, 64
	// FirstOwn is the number of the first goroutine that the object starts.
	FirstOwn = 100
	// eternity is waited for before a deadlock is called, through mostTicks timers at most.
	eternity, mostTicks = 7 * 24 * time.Hour, 20_000
	timeForOutsiders    = 2 * time.Millisecond
	// A run is stuck after mostRealTime. Runs end for good once mostLeftOver goroutines have not.
	mostRealTime, mostLeftOver = 10 * time.Second, 40_000
)

var (
	errNotInstrumented = errors.New("this build is not instrumented")
	errStuck           = errors.New("a goroutine waits for something that the scheduler cannot see, such as a file, the network or a package's own goroutine")
	// ErrExhausted says that there can be no more runs in this process.
	ErrExhausted = errors.New("too many goroutines are left over, or too much virtual time has passed")
)

var bubble struct {
	sync.Mutex
	runs     chan *Run
	ended    chan error
	unusable error
	// births has the run in which each go statement was first seen. spared are the goroutines that it started there.
	births map[*Site]*Run
	spared map[uint64]bool
}

var startBubble = sync.OnceFunc(func() {
	if bubble.unusable = adaptRuntime(); bubble.unusable != nil {
		return
	}
	bubble.runs, bubble.ended = make(chan *Run), make(chan error, 1)
	bubble.births, bubble.spared = make(map[*Site]*Run), make(map[uint64]bool)
	go inBubble(func() {
		const lastYear = 2200 // the clock starts in 2000, and overflows in 2262
		for r := range bubble.runs {
			runFinalizers()
			if r.control(); runtime.NumGoroutine() > mostLeftOver || time.Now().Year() > lastYear {
				bubble.ended <- ErrExhausted
			} else {
				bubble.ended <- nil
			}
		}
	})
})

// Execute runs main as thread 0, by a plan. It is at a standstill after so many steps without progress. Each turn notes the clock.
func Execute(p Plan, patience int, clock func() int64, main func(*Run)) (*Run, error) {
	startBubble()
	bubble.Lock()
	defer bubble.Unlock()
	if bubble.unusable != nil {
		return nil, bubble.unusable
	}
	r := &Run{plan: p, main: main, clock: clock, patience: patience, giveUp: patience, passes: make([]int, len(p.Stops))}
	limit := time.NewTimer(mostRealTime)
	defer limit.Stop()
	bubble.runs <- r
	select {
	case bubble.unusable = <-bubble.ended:
	case <-limit.C:
		bubble.unusable, current = errStuck, nil
	}
	if r.Ending == Deadlock && bubble.unusable == nil {
		// They may have waited for a goroutine outside the bubble, such as one that a package has started for itself.
		time.Sleep(timeForOutsiders)
		if slices.ContainsFunc(r.threads, func(t *thread) bool { return t.isParked }) {
			bubble.unusable = errStuck
		}
	}
	return r, bubble.unusable
}

// Steps counts them all.
func (r *Run) Steps() int { return r.steps }

// MetAllStops reports whether the threads came to every stop of the plan.
func (r *Run) MetAllStops() bool { return r.met == len(r.plan.Stops) }

// HasOwn reports whether the object has started goroutines.
func (r *Run) HasOwn() bool { return r.own > 0 }

func (r *Run) control() {
	r.stirred, current = make(chan struct{}, 1), r
	defer func() { current = nil }()
	r.start(0, func() {
		r.firstID = goroutineID()
		r.main(r)
		r.isOver, r.giveUp = true, r.steps+stepsOfTurn*8 // for its own goroutines to come to rest
	})
	for ticks := 0; ; {
		awaitIdle()
		r.endTurn()
		next := slices.IndexFunc(r.threads, func(t *thread) bool { return t.isParked })
		switch {
		case r.Ending != Finished, r.isOver && (next < 0 || r.steps > r.giveUp):
			return
		case r.steps > r.giveUp:
			r.Ending = Livelock
		case next >= 0:
			r.running, r.turnEnds = r.threads[next], r.steps+stepsOfTurn
			r.running.isParked, r.running.end = false, Waits
			r.running.turn <- struct{}{}
		case ticks > mostTicks:
			r.Ending = Ticking
		case !r.letClockRun(eternity):
			r.Ending = Deadlock
		default:
			ticks++
		}
	}
}

// endTurn notes who has run, and takes in the goroutines that have come to their first step meanwhile.
func (r *Run) endTurn() {
	t := r.running
	if r.running = nil; t != nil {
		if last := len(r.trace) - 1; t.end == Waits && last >= 0 && r.trace[last] == (step{t.number, t.at}) {
			r.waits = append(r.waits, last)
		}
		turn := Turn{t.number, t.end, t.at, r.clock()}
		if last := len(r.Turns) - 1; last >= 0 && r.Turns[last].Thread == t.number && r.Turns[last].End != Waits {
			r.Turns[last] = turn
		} else if len(r.Turns) < mostTraced {
			r.Turns = append(r.Turns, turn)
		}
	}
	slices.SortFunc(r.newcomers, func(a, b *thread) int { return cmp.Compare(a.id, b.id) })
	for _, t := range r.newcomers {
		if t.number, r.own = FirstOwn+r.own, r.own+1; r.plan.OwnFirst {
			r.threads = slices.Insert(r.threads, 0, t)
		} else {
			r.threads = append(r.threads, t)
		}
		if bubble.births[t.birth] == nil {
			bubble.births[t.birth] = r
		}
		if bubble.births[t.birth] == r {
			bubble.spared[t.id] = true
		}
	}
	r.newcomers = nil
	// One that spins may be waiting for one that sleeps, or for the clock itself.
	const spinsPerTick, mostDoublings = 64, 24
	if t != nil && t.end == Spins {
		if r.spins++; r.spins%spinsPerTick == 0 {
			r.letClockRun(time.Microsecond << min(r.spins/spinsPerTick, mostDoublings))
			awaitIdle()
		}
	}
}

// letClockRun reports whether a thread came to a step within so much virtual time.
func (r *Run) letClockRun(limit time.Duration) bool {
	select {
	case <-r.stirred:
	default:
	}
	r.isClockRunning = true
	defer func() { r.isClockRunning = false }()
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case <-r.stirred:
		return true
	case <-timer.C:
		return false
	}
}

func (r *Run) start(number int, body func()) {
	t := &thread{number: number, turn: make(chan struct{}, 1), isParked: true}
	r.threads = append(r.threads, t)
	go func() {
		growStack(0)
		t.id = goroutineID()
		<-t.turn
		body()
		r.Await()
		t.end = Returns
	}()
}

// growStack has the runtime do that once, while there is little to copy.
//
//go:noinline
func growStack(i int) byte {
	var room [4 << 10]byte
	return room[i]
}

// Together runs the threads from 1 to count, and waits for them.
func (r *Run) Together(count int, work func(thread int)) {
	var group sync.WaitGroup
	order := slices.DeleteFunc(slices.Clone(r.plan.Order), func(number int) bool { return number < 1 || number > count })
	for number := 1; number <= count; number++ {
		if !slices.Contains(order, number) {
			order = append(order, number)
		}
	}
	for _, number := range order {
		group.Add(1)
		r.together++
		r.start(number, func() {
			defer group.Done()
			work(number)
			r.together--
		})
	}
	group.Wait()
	r.Await()
}

// Await is a step in code that is not instrumented. It returns once the caller has the turn.
func (r *Run) Await() {
	if t := r.running; t == nil || t.id != goroutineID() {
		r.awaitTurn(nil)
	}
}

// Pause marks progress, such as the end of a call. It lets the object's own goroutines run, if they have been woken and
// come first.
func (r *Run) Pause() {
	r.Await()
	if r.spins, r.giveUp, r.turnEnds = 0, r.steps+r.patience, r.steps+stepsOfTurn; r.own > 0 && r.plan.OwnFirst && r.running != nil {
		r.park(r.running, GivesWay)
	}
}

// Settle lets all other threads run until they wait.
func (r *Run) Settle() {
	if r.Await(); r.running != nil {
		r.giveWay(r.running, GivesWay)
	}
}

// Abort ends the run, and never returns.
func (r *Run) Abort() {
	r.Ending = Aborted
	select {}
}

// awaitTurn is for a goroutine that has been woken or started. It gives nil if that is none of this run's.
func (r *Run) awaitTurn(s *Site) *thread {
	id := goroutineID()
	isThis := func(t *thread) bool { return t.id == id }
	switch i := slices.IndexFunc(r.threads, isThis); {
	case i >= 0:
		t := r.threads[i]
		r.park(t, t.end)
		return t
	case !isInBubble():
		return nil
	case id > r.firstID && r.firstID != 0:
		t := &thread{id: id, birth: s, turn: make(chan struct{}, 1)}
		r.newcomers = append(r.newcomers, t)
		r.park(t, Waits)
		return t
	case r.isClockRunning && !bubble.spared[id]:
		// It is an old object's janitor, which would tick for ever. The first of its kind may serve all objects.
		select {}
	}
	r.stir()
	return nil
}

func (r *Run) stir() {
	select {
	case r.stirred <- struct{}{}:
	default:
	}
}

func (r *Run) park(t *thread, end End) {
	if t.isParked, t.end = true, end; r.isClockRunning {
		r.stir()
	}
	<-t.turn
}

// giveWay drops a thread to the last place.
func (r *Run) giveWay(t *thread, end End) {
	r.threads = append(slices.DeleteFunc(r.threads, func(other *thread) bool { return other == t }), t)
	r.park(t, end)
}
