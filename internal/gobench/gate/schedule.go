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
)

// Each core is a lane, in which one task runs at a time (task.go). Whenever a lane is free it goes to the most
// urgent benchmark (priority.go). Some tasks need the whole machine, and wait until all lanes are free. Others may
// start meanwhile if they are expected to end before then, which batch schedulers call backfilling.

// A scheduler owns all the comparison's state while tasks run. They touch only their own.
type scheduler struct {
	*comparison
	deadline time.Time
	// free are the lanes without a task. memory is what all may use together, in bytes.
	free     []cores.Core
	memory   float64
	inFlight []*task
	// followUps are tasks that a failure or a doubt has called for.
	followUps []*task
}

// sample runs tasks until all is decided or the budget ends.
func (t *comparison) sample(ctx context.Context) (err error) {
	defer func() { t.ended = time.Now() }()
	if err := t.prepareLinker(ctx); err != nil {
		return err
	}
	s := scheduler{comparison: t, deadline: t.deadline(), free: cores.Allowed(), memory: proc.AvailableMemory()}
	if t.lanes = min(len(s.free), runtime.GOMAXPROCS(0), cmp.Or(t.Workers, len(s.free))); !t.canRunInStep() {
		t.lanes = 1
	}
	s.free = s.free[:t.lanes]
	for _, f := range t.functions {
		t.judge(f.benchmarks)
	}

	owed, stop := context.WithCancel(ctx)
	defer stop()
	timed, stopTimed := context.WithDeadline(owed, s.deadline)
	defer stopTimed()
	done := make(chan *task)
	for told := 0; ; {
		for k := s.next(); k != nil && owed.Err() == nil; k = s.next() {
			s.start(k)
			until := timed
			if k.isOwed {
				until = owed
			}
			go func() {
				k.run(until, t)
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
		recordErr := s.record(k) // also after an error, since the tasks in flight must all come back
		if err = cmp.Or(err, recordErr); err != nil || s.isSettled() {
			stop()
		}
	}
}

func (t *comparison) judge(benchmarks []*benchmark) {
	for _, c := range benchmarks {
		for _, s := range c.rows {
			s.judge(t.compared, c.costs())
		}
	}
}

func (s *scheduler) countUndecided() (n int) {
	for _, f := range s.functions {
		for _, c := range f.benchmarks {
			if c.isUndecided() && !f.abandoned {
				n++
			}
		}
	}
	return n
}

// isSettled reports whether no task in flight can change anything.
func (s *scheduler) isSettled() bool {
	return len(s.followUps) == 0 && !slices.ContainsFunc(s.functions, func(f *function) bool {
		return !f.abandoned && slices.ContainsFunc(f.benchmarks, func(c *benchmark) bool {
			return c.isUndecided() || slices.ContainsFunc(c.rows, (*series).isWorthMore)
		})
	})
}

// next is the task to start now, or nil. While one waits for the whole machine, others may go before it if they do not delay it.
func (s *scheduler) next() *task {
	isIdle := len(s.inFlight) == 0
	if !isIdle && (len(s.free) == 0 || s.inFlight[0].exclusive || !s.hasMemoryFor(len(s.inFlight)+1)) {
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
	candidates, isReserved := s.candidates(), false
	for _, first := range candidates {
		if first.request.exclusive && !isIdle {
			isReserved = true
			continue
		}
		if k := first.task(candidates); !isReserved || k.expected <= untilIdle {
			return k
		}
	}
	return nil
}

func (s *scheduler) hasMemoryFor(tasks int) bool {
	// A task may have two pairs at once, or a full run that holds more than any so far.
	const headroom = 2
	return headroom*s.peak*float64(tasks) <= s.memory
}

func (s *scheduler) start(k *task) {
	s.plan(k)
	k.began, k.job.core = time.Now(), s.free[0]
	s.free, s.inFlight = s.free[1:], append(s.inFlight, k)
	for _, c := range k.benchmarks {
		c.runs[k.length].inFlight++
		c.spent += k.expected / time.Duration(len(k.benchmarks))
	}
}

// finish frees a task's lane, and charges its benchmarks with what it really took.
func (s *scheduler) finish(k *task) {
	s.free = append(s.free, k.job.core)
	s.inFlight = slices.DeleteFunc(s.inFlight, func(other *task) bool { return other == k })
	k.function.pkg.cache.giveBack(k.builds)
	share := func(d time.Duration) time.Duration {
		if k.exclusive {
			d *= time.Duration(s.lanes)
		}
		return max(d/time.Duration(len(k.benchmarks)), 1)
	}
	overhead := time.Since(k.began)
	cost := share(overhead)
	for _, c := range k.benchmarks {
		runs := &c.runs[k.length]
		runs.inFlight--
		c.spent += cost - k.expected/time.Duration(len(k.benchmarks))
		if k.err == nil {
			runs.cost, runs.running = (cost+runs.cost*time.Duration(runs.done))/time.Duration(runs.done+1), share(k.running)
			runs.timed = k.timed(c)
			overhead -= runs.timed
		}
		c.hasShort = c.hasShort && !c.shortSavesLittle()
	}
	if k.err == nil {
		k.function.overhead[k.length] = overhead
	}
	for _, runs := range k.runs {
		s.noteMemory(runs)
	}
}

func (t *comparison) noteMemory(runs pair) {
	var bytes float64
	for _, p := range runs {
		if p.Cmd != nil && p.Cmd.ProcessState != nil {
			bytes += proc.PeakResident(p.Cmd)
		}
	}
	t.peak = max(t.peak, bytes)
}
