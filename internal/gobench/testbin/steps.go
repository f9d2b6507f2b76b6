package testbin

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
)

// A Step is where a test binary with the hooks stops for an Order: before each benchmark, and
// after each run in which that is finding its number of operations.
type Step struct {
	Name string
	// Ops took Elapsed in its last run. They are 0 before the first.
	Ops     int
	Elapsed time.Duration
}

// Begins reports whether the benchmark is still to start.
func (s Step) Begins() bool { return s.Ops == 0 }

// An Order lets it go on.
type Order struct {
	// Ops is for the next run. At a beginning that is then the only one, and 0 leaves it to the
	// further steps. At those, 0 ends the benchmark.
	Ops int
	// Barrier, if it is not 0, makes the timer wait until that of a rival with the same number is ready to start
	// too. Each number must be greater than the last.
	Barrier uint32
	// These count at a beginning. ByCPU has its timer count CPU time, and OnOneThread sets GOMAXPROCS to 1 while it runs.
	ByCPU, OnOneThread bool
}

// A Stepper is a test binary that goes step by step.
type Stepper struct {
	*Process
	*Clock
	// Steps is closed when the process ends.
	Steps  chan Step
	orders *os.File
}

// StartStepping begins such a run, beside a rival if that is not nil. Close it once ctx has ended, or the run has.
func (t *Toolchain) StartStepping(ctx context.Context, r Run, scratch string, rival *Stepper) (_ *Stepper, err error) {
	s := &Stepper{Steps: make(chan Step, 1)}
	if s.Clock, err = NewClock(scratch); err != nil {
		return nil, err
	}
	steps, theirSteps, stepsErr := os.Pipe()
	theirOrders, orders, ordersErr := os.Pipe()
	defer theirSteps.Close()
	defer theirOrders.Close()
	if err = errors.Join(stepsErr, ordersErr); err == nil {
		r = s.Drive(r)
		r.Env, r.Files = append(r.Env, "ROUTEBENCH_STEPS=1"), append(r.Files, theirSteps, theirOrders, cmp.Or(rival, s).line())
		s.Process, err = t.Start(ctx, r)
	}
	if err != nil {
		return nil, errors.Join(err, s.Clock.Close(), steps.Close(), orders.Close())
	}
	s.orders = orders
	go s.listen(steps)
	return s, nil
}

func (s *Stepper) listen(steps *os.File) {
	defer close(s.Steps)
	defer steps.Close()
	for in := bufio.NewReader(steps); ; {
		var step Step
		line, err := in.ReadString('\n')
		if err != nil {
			return
		}
		_, _ = fmt.Sscan(line, &step.Ops, &step.Elapsed) // the hooks wrote them
		step.Name = strings.TrimSpace(line[strings.LastIndexByte(line, ' '):])
		s.Steps <- step // there is room, since no other comes before the order
	}
}

// Give answers a step.
func (s *Stepper) Give(o Order) {
	message := struct {
		Ops                int64
		Barrier            uint32
		ByCPU, OnOneThread bool
		_                  [2]byte
	}{Ops: int64(o.Ops), Barrier: o.Barrier, ByCPU: o.ByCPU, OnOneThread: o.OnOneThread}
	_ = binary.Write(s.orders, binary.NativeEndian, message) // if it has died, Steps says so next
}

// Close waits for the end.
func (s *Stepper) Close() error {
	<-s.Ended
	return errors.Join(s.orders.Close(), s.Clock.Close())
}
