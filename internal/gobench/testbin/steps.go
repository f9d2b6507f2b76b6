package testbin

import (
	"context"
	"encoding/binary"
	"errors"
	"os"
	"time"

	"github.com/routebench/routebench/internal/sys/cores"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A Step is the beginning or the end of a benchmark, or of a function with sub-benchmarks.
type Step struct {
	Name   string
	Begins bool
}

// An Order lets a process go on from a step. Only one for a beginning has any other effect.
type Order struct {
	// Ops is the number of operations. Zero has them found as usual.
	Ops int64
	// Core, unless it is Anywhere, is where the benchmark's goroutine runs. Its timer then counts that goroutine's CPU time.
	Core int64
}

// Anywhere is the Core of an Order that pins nothing.
const Anywhere = -1

// A Stepper is a process that waits at each step for an order.
type Stepper struct {
	*Process
	// Steps has the one at which it waits.
	Steps  <-chan Step
	orders *os.File
	pauses *sharedCounter
	// pausedAt is when the present pause began.
	pausedAt time.Time
}

// StartStepping begins such a run of a binary that HasHooks. Call Close after use.
func (b *Binary) StartStepping(ctx context.Context, r Run) (_ *Stepper, err error) {
	steps := make(chan Step, 1)
	s := &Stepper{Process: b.prepare(ctx, r), Steps: steps}
	if s.pauses, err = newSharedCounter(b.work); err != nil {
		return nil, err
	}
	theirOrders, orders, err := os.Pipe()
	if err == nil {
		defer theirOrders.Close()
		s.orders, s.steps = orders, steps
		s.cmd.Env, s.cmd.ExtraFiles = append(s.cmd.Env, "ROUTEBENCH_ORDERS=1"), []*os.File{theirOrders, s.pauses.file}
		err = b.start(s.Process)
	}
	if err != nil {
		return nil, errors.Join(err, orders.Close(), s.pauses.close())
	}
	return s, nil
}

// Ended is closed when the process has.
func (s *Stepper) Ended() <-chan struct{} { return s.ended }

// Give answers a step.
func (s *Stepper) Give(o Order) {
	_ = binary.Write(s.orders, binary.NativeEndian, o) // if it has died, Ended says so
}

// Pause freezes the process, and its benchmark's timer.
func (s *Stepper) Pause() {
	proc.Pause(s.cmd)
	s.pausedAt = time.Now()
}

// Resume undoes Pause. Cores differ in pace, so the process starts on the given one. It may then use all.
func (s *Stepper) Resume(on cores.Core) {
	cores.Gather([]int{s.cmd.Process.Pid}, on, func() {
		s.pauses.add(int64(time.Since(s.pausedAt)))
		proc.Resume(s.cmd)
	})
}

// Close ends the process. Its results so far are then complete.
func (s *Stepper) Close() {
	s.kill()
	_, _ = s.orders.Close(), s.pauses.close() // nothing was written that could be lost
}
