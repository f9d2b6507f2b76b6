package rank

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A benchmark cannot be asked to take turns, but its process can be paused. So all rivals start
// together, and only one is let run at a time, with the whole machine to itself. The timer of
// package testing is hooked to a clock that stands still during the pauses.

const (
	// A run has about turnsEach turns. More would pair the rivals more closely, but each starts with cold caches.
	turnsEach    = 25
	shortestTurn = 10 * time.Millisecond
	// An operation that watches the clock itself loses time in a pause, so a turn holds opsEach at least.
	opsEach = 16
)

// A rivalProcess is a rival's process.
type rivalProcess struct {
	*testbin.Process
	rival *rival
	clock *testbin.Clock
	// left is how long it will still run, to judge by the last round. ran is the sum of its turns.
	left, ran time.Duration
}

func (r *ranking) runInTurns(ctx context.Context, w *workload, rivals []*rival) (processes []*testbin.Process, _ error) {
	all, stop := context.WithCancel(ctx)
	defer stop()
	var active []*rivalProcess
	for _, v := range rivals {
		clock, err := testbin.NewClock(r.scratch)
		if err != nil {
			return nil, err
		}
		defer clock.Close()
		run := r.runOf(w, v)
		run.TimeLimit *= time.Duration(len(rivals))
		p, err := r.Start(all, clock.Drive(run))
		if err != nil {
			return nil, err
		}
		clock.Pause(p)
		processes, active = append(processes, p), append(active, &rivalProcess{Process: p, rival: v, clock: clock, left: v.ran})
	}

	// The one with the most left to do goes next. So a long set-up comes first, and the timed runs end together.
	core := cores.Current()
	for len(active) > 0 {
		p := slices.MaxFunc(active, func(a, b *rivalProcess) int { return cmp.Compare(a.left, b.left) })
		turn := max(r.FullRun.Length/turnsEach, shortestTurn, time.Duration(opsEach*p.rival.pilot.Values[timeUnit]))
		if ended := p.take(turn, core); ended {
			p.rival.ran = p.ran
			active = slices.DeleteFunc(active, func(other *rivalProcess) bool { return other == p })
		}
	}
	return processes, ctx.Err()
}

// mostBusy leaves room for the garbage collector beside one thread.
const mostBusy = 1.5

// take lets a rivalProcess run for a turn, and reports whether it has ended.
func (p *rivalProcess) take(turn time.Duration, core cores.Core) (ended bool) {
	start := time.Now()
	defer func() { p.left, p.ran = p.left-time.Since(start), p.ran+time.Since(start) }()
	// A process that is only starting would take a pinning for the size of the machine.
	if b := p.rival.pilot; p.ran == 0 || b.Parallel || b.Busy() > mostBusy {
		p.clock.Resume(p.Process)
	} else {
		cores.Gather([]int{p.Cmd.Process.Pid}, core, func() { p.clock.Resume(p.Process) })
	}
	// A sleep would go on during a pause, and so not be counted. The turn lasts until it is found awake twice running.
	const lookAgain = 200 * time.Microsecond
	for wait, awake := turn, 0; awake < 2; wait = lookAgain {
		select {
		case <-p.Ended:
			return true
		case <-time.After(wait):
		}
		if awake++; !p.clock.Look(p.Process, 0) {
			awake = 0
		}
	}
	p.clock.Pause(p.Process)
	return false
}
