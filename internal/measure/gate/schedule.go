package gate

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/gotest"
)

// Every core is a lane in which a task runs (task.go). Whenever one is free it goes to the most urgent
// benchmark, and among equals to the one that has had the least time, so that a slow set-up takes no more than its share.

// An urgency is why a benchmark wants a task. The most urgent comes first.
type urgency int

const (
	// looksSlower is only for one whose decision is in sight. One that is too noisy for that gets suspectWeight shares of the time.
	looksSlower urgency = iota
	lacksFullRun
	isOpen
	isWorthMore
)

const suspectWeight = 4

// The default budget, in full runs: enough for a few pairs of each benchmark, and more where there are few.
const (
	budgetEach  = 7.5
	leastBudget = 45
	// afterSurvey is the share of its own time that a slow survey leaves for the rest.
	afterSurvey = 0.5
)

// deadline counts from the start of the survey.
func (t *trial) deadline() time.Time {
	if t.Budget > 0 {
		return t.began.Add(t.Budget)
	}
	fullRun := max(t.FullRun.Length, gotest.DefaultBenchtime.Length)
	budget := max(leastBudget, budgetEach*float64(t.compared)) * float64(fullRun)
	return t.began.Add(time.Duration(max(budget, (1+afterSurvey)*float64(time.Since(t.began)))))
}

// A scheduler owns all the trial's state while tasks run. They touch only their own.
type scheduler struct {
	*trial
	deadline time.Time
	// free are the lanes without a task. memory is what all may use together, in bytes.
	free     []cores.Core
	memory   float64
	inFlight []*task
	// followUps are tasks that a failure or a doubt has called for.
	followUps []*task
}

// sample runs tasks until all is decided or the budget ends.
func (t *trial) sample(ctx context.Context) (err error) {
	defer func() { t.ended = time.Now() }()
	if err := t.prepareLinker(ctx); err != nil {
		return err
	}
	s := scheduler{trial: t, deadline: t.deadline(), free: cores.Allowed(), memory: proc.AvailableMemory()}
	if t.lanes = min(len(s.free), runtime.GOMAXPROCS(0), cmp.Or(t.Workers, len(s.free))); !t.canRunInStep() {
		t.lanes = 1
	}
	s.free = s.free[:t.lanes]
	for _, f := range t.families {
		t.judge(f.cases)
	}

	owed, stop := context.WithCancel(ctx)
	defer stop()
	timed, stopTimed := context.WithDeadline(owed, s.deadline)
	defer stopTimed()
	done := make(chan *task)
	for told := 0; ; {
		for k := s.next(); k != nil && owed.Err() == nil; k = s.next() {
			s.start(k)
			go func() {
				k.run(map[bool]context.Context{true: owed, false: timed}[k.isOwed], t)
				done <- k
			}()
		}
		if len(s.inFlight) == 0 {
			return cmp.Or(err, ctx.Err())
		}
		if open := s.countUndecided(); open != told && open > 0 {
			told = open
			t.Step(fmt.Sprintf("sampling: %d of %d benchmarks undecided", open, t.compared))
		}
		k := <-done
		s.finish(k)
		if err = cmp.Or(err, s.record(k)); err != nil || s.isSettled() {
			stop()
		}
	}
}

// prepareLinker builds the one that makes mirrors, if anything is timed. That is not charged to the budget.
func (t *trial) prepareLinker(ctx context.Context) (err error) {
	isTimed := false
	for _, f := range t.families {
		for s := range f.series() {
			isTimed = isTimed || s.sampled && slices.Contains(timerUnits, s.Unit)
		}
	}
	if !isTimed {
		return nil
	}
	t.Progress("building a linker that varies the layout")
	start := time.Now()
	if t.linker, err = t.BuildLinker(ctx, t.scratch); err != nil && ctx.Err() == nil {
		t.linker = ""
		t.warn("layouts cannot be matched between the sides, which is noisier: %s", proc.Gist(err))
	}
	t.began = t.began.Add(time.Since(start))
	t.Progress(fmt.Sprintf("sampling for up to about %s", roundedUp(time.Until(t.deadline()))))
	return ctx.Err()
}

func (t *trial) judge(cases []*benchCase) {
	for _, c := range cases {
		for _, s := range c.rows {
			s.judge(t.compared, c.costs())
		}
	}
}

func (s *scheduler) countUndecided() (n int) {
	for _, f := range s.families {
		for _, c := range f.cases {
			if c.isUndecided() && !f.abandoned {
				n++
			}
		}
	}
	return n
}

// isSettled reports whether no task in flight can change anything.
func (s *scheduler) isSettled() bool {
	return len(s.followUps) == 0 && !slices.ContainsFunc(s.families, func(f *family) bool {
		return !f.abandoned && slices.ContainsFunc(f.cases, func(c *benchCase) bool {
			return c.isUndecided() || slices.ContainsFunc(c.rows, (*series).isWorthMore)
		})
	})
}

// A wish is what a benchmark wants next. Those of one function that have the same share a task.
type wish struct {
	urgency urgency
	length  length
	// exclusive means the whole machine, and isOwed that the budget does not bound it.
	exclusive, isOwed bool
}

// wishOf says what a benchmark wants, if anything. spare is the time of all lanes that is not owed to any.
func (s *scheduler) wishOf(f *family, c *benchCase, spare time.Duration) (w wish, ok bool) {
	// No verdict comes without a full run. Nor does the default budget drop what is slower in every pair.
	lacksFull := c.lacksFullRun()
	inSight := min(spare, c.spent+suspectWeight*c.runs[full].cost)
	w.isOwed = lacksFull || s.Budget == 0 && c.runs[full].done > 0 && c.has((*series).isWorseInEachPair)
	switch {
	case f.abandoned, !w.isOwed && time.Now().After(s.deadline):
		return w, false
	case !c.isUndecided():
		w.urgency = isWorthMore
		if !c.hasShort || slices.ContainsFunc(c.rows, (*series).isInDoubt) {
			w.length = full
		}
		return w, slices.ContainsFunc(c.rows, (*series).isWorthMore) && c.runs[w.length].inFlight == 0
	case c.has(func(s *series) bool { return s.looksWorse() && s.last.ToGo < inSight }):
		w.urgency = looksSlower
	case lacksFull:
		w.urgency = lacksFullRun
	default:
		w.urgency = isOpen
	}

	wantsFull, wantsShort := c.has((*series).wantsFull) || w.urgency == lacksFullRun, c.has((*series).wantsShort)
	switch {
	case c.hasShort && c.runs[short].done == 0: // which shows cheaply whether it needs company
		return w, c.runs[short].inFlight == 0
	case wantsFull && (c.runs[full].inFlight == 0 || !wantsShort && c.runs[full].done > 0):
		w.length = full
		return w, true
	}
	return w, wantsShort
}

func (c *benchCase) lacksFullRun() bool {
	return c.isUndecided() && c.runs[full].done+c.runs[full].inFlight == 0
}

// A claim is a benchmark with its wish.
type claim struct {
	wish
	*family
	*benchCase
}

// claims are in the order in which to meet them.
func (s *scheduler) claims() (claims []claim) {
	spare := time.Until(s.deadline) * time.Duration(s.lanes)
	for _, f := range s.families {
		for _, c := range f.cases {
			if c.lacksFullRun() {
				spare -= c.runs[full].cost
			}
		}
	}
	for _, f := range s.families {
		for _, c := range f.cases {
			if w, ok := s.wishOf(f, c, spare); ok {
				w.exclusive = f.exclusive || f.apart || !c.timings[w.length].sharesCore()
				claims = append(claims, claim{w, f, c})
			}
		}
	}
	// All that lack a full run will get one, so those that need the whole machine may as well follow each other.
	place := func(c claim) time.Duration {
		if c.urgency == lacksFullRun && c.wish.exclusive {
			return measure.Never
		}
		if c.has((*series).looksWorse) {
			return c.spent / suspectWeight
		}
		return c.spent
	}
	slices.SortStableFunc(claims, func(a, b claim) int {
		return cmp.Or(cmp.Compare(a.urgency, b.urgency), cmp.Compare(place(a), place(b)))
	})
	return claims
}

// next is the task to start now, or nil. While one waits for the whole machine, others may go before it if they do not delay it.
func (s *scheduler) next() *task {
	// A full run may hold more than any so far.
	const headroom = 2
	isIdle := len(s.inFlight) == 0
	if !isIdle && (len(s.free) == 0 || s.inFlight[0].exclusive || headroom*s.peak*float64(len(s.inFlight)+1) > s.memory) {
		return nil
	}
	if len(s.followUps) > 0 {
		k := s.followUps[0]
		if k.exclusive && !isIdle {
			return nil
		}
		s.followUps = s.followUps[1:]
		return k
	}
	var untilIdle time.Duration
	for _, k := range s.inFlight {
		untilIdle = max(untilIdle, time.Until(k.began.Add(k.expected)))
	}
	claims, isReserved := s.claims(), false
	for _, first := range claims {
		if first.wish.exclusive && !isIdle {
			isReserved = true
			continue
		}
		k := &task{wish: first.wish, family: first.family, company: first.company}
		for _, c := range claims {
			if c.family == first.family && c.wish == first.wish {
				k.cases, k.expected = append(k.cases, c.benchCase), k.expected+c.runs[k.length].cost
			}
		}
		if !isReserved || k.expected <= untilIdle {
			return k
		}
	}
	return nil
}

func (s *scheduler) start(k *task) {
	s.plan(k)
	k.began, k.job.core = time.Now(), s.free[0]
	s.free, s.inFlight = s.free[1:], append(s.inFlight, k)
	for _, c := range k.cases {
		c.runs[k.length].inFlight++
		c.spent += k.expected / time.Duration(len(k.cases))
	}
}

// finish frees a task's lane, and charges its benchmarks with what it really took.
func (s *scheduler) finish(k *task) {
	s.free = append(s.free, k.job.core)
	s.inFlight = slices.DeleteFunc(s.inFlight, func(other *task) bool { return other == k })
	k.family.pkg.shelf.giveBack(k.builds)
	share := func(d time.Duration) time.Duration {
		if k.exclusive {
			d *= time.Duration(s.lanes)
		}
		return max(d/time.Duration(len(k.cases)), 1)
	}
	cost := share(time.Since(k.began))
	for _, c := range k.cases {
		runs := &c.runs[k.length]
		runs.inFlight--
		c.spent += cost - k.expected/time.Duration(len(k.cases))
		if k.err == nil {
			runs.cost, runs.running = (cost+runs.cost*time.Duration(runs.done))/time.Duration(runs.done+1), share(k.running)
		}
		if shorter, longer := c.runs[short].running, c.runs[full].running; shorter > 0 && longer > 0 && c.runs[short].done <= 1 && !savesTime(shorter, longer) {
			c.hasShort = false // as with a slow set-up
		}
	}
	for _, runs := range k.runs {
		s.noteMemory(runs)
	}
}

func (t *trial) noteMemory(runs pair) {
	var bytes float64
	for _, p := range runs {
		if p.Cmd != nil && p.Cmd.ProcessState != nil {
			bytes += proc.PeakResident(p.Cmd)
		}
	}
	t.peak = max(t.peak, bytes)
}
