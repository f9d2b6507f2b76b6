package harness

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// workerVariable marks a process as a worker.
const workerVariable = "ROUTEBENCH_WORKER"

// checkingGCPercent trades memory for time in a check, whose heap is mostly small and all garbage.
const checkingGCPercent = 300

type verb int

const (
	doCheck   verb = iota + 1
	doLoad         // problem.Input
	doSetup        // problem.Workload
	doPrepare      // problem.Workload, and verify if there is a problem.Key
	doTime         // Ops, after WarmUp
)

type request struct {
	Verb        verb
	Problem     string
	Impl        int
	Options     props.Options
	Watch       bool
	Input       problem.Input
	Workload    int
	Key         *problem.Key
	Ops, WarmUp int
}

type reply struct {
	// If either of these is set, the real reply is still to come.
	Trying  string
	Interim bool

	Err      string
	Wrong    *wrongAnswer
	Result   props.Result
	Prepared prepared
	Sample   results.Sample
	Metrics  map[string]float64
}

// A wrongAnswer is a judge.Mismatch on its way between processes.
type wrongAnswer struct{ Difference, Got, Want, Case string }

func (w *wrongAnswer) mismatch() *judge.Mismatch {
	m := &judge.Mismatch{Difference: w.Difference, Got: w.Got, Want: w.Want}
	if w.Case != "" {
		m.Case = func() string { return w.Case }
	}
	return m
}

func (r *reply) fail(err error) {
	m, ok := errors.AsType[*judge.Mismatch](err)
	if !ok {
		r.Err = err.Error()
		return
	}
	r.Wrong = &wrongAnswer{Difference: m.Difference, Got: m.Got, Want: m.Want}
	if m.Case != nil {
		r.Wrong.Case = m.Case()
	}
}

// ServeIfWorker returns at once, unless this process was started as a worker.
// Then it serves its parent on standard input and output, and exits.
func ServeIfWorker(problems []problem.Problem) {
	if os.Getenv(workerVariable) == "" {
		return
	}
	_ = os.Unsetenv(workerVariable)
	replies := gob.NewEncoder(os.Stdout)
	os.Stdout = os.Stderr // an implementation's prints must not garble the replies
	go exitIfOrphaned()
	s := server{send: func(r reply) { _ = replies.Encode(r) }}
	for requests := gob.NewDecoder(os.Stdin); ; {
		var r request
		if requests.Decode(&r) != nil {
			os.Exit(0)
		}
		i := slices.IndexFunc(problems, func(p problem.Problem) bool { return p.Describe().Name == r.Problem })
		answer, err := s.serve(problems[i], r)
		if err != nil {
			answer.fail(err)
		}
		s.send(answer)
	}
}

// exitIfOrphaned ends even a hung worker once its parent is gone. Waiting for the end of
// standard input would be simpler, but with Go 1.26 a blocking read that starts just as
// ReadMemStats stops the world can hold the world stopped until the read returns.
func exitIfOrphaned() {
	for parent := os.Getppid(); os.Getppid() == parent; {
		time.Sleep(time.Second / 2)
	}
	os.Exit(0)
}

type server struct {
	send      func(reply)
	workloads []problem.Workload[int]
	job       *problem.Job
}

func (s *server) serve(p problem.Problem, r request) (answer reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	switch r.Verb {
	case doCheck:
		debug.SetGCPercent(checkingGCPercent)
		if r.Watch {
			r.Options.Watch = func(input string) { s.send(reply{Trying: input}) }
		}
		r.Options.Progress = func(sofar props.Result) { s.send(reply{Interim: true, Result: sofar}) }
		answer.Result, err = p.Check(context.Background(), r.Impl, r.Options)
	case doLoad:
		s.workloads, err = p.Load(r.Input)
	case doSetup:
		s.job = nil
		s.workloads[r.Workload].Setup()
	case doPrepare:
		answer.Prepared, err = s.prepare(r)
	case doTime:
		answer.Sample = timeOps(s.job, r.WarmUp, r.Ops)
		if s.job.Metrics != nil {
			answer.Metrics = s.job.Metrics()
		}
	}
	return answer, err
}

func (s *server) prepare(r request) (p prepared, err error) {
	defer runtime.GC() // so that no collection is left over for the timed rounds
	build := func() *problem.Job { return s.workloads[r.Workload].Prepare(r.Impl) }
	if r.Key == nil {
		s.job = build()
		return p, nil
	}
	s.job, p.Held = Held(build)
	p.LeftOut = s.job.LeftOut
	if p.LeftOut == "" {
		p.Answer, err = s.job.Verify(*r.Key)
	}
	return p, err
}

// Held prepares a job, and measures the memory that it keeps alive.
func Held(prepare func() *problem.Job) (job *problem.Job, bytes float64) {
	live := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc)
	}
	before := live()
	job = prepare()
	return job, max(0, live()-before)
}

func timeOps(job *problem.Job, warmUp, ops int) results.Sample {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if warmUp > 0 {
		job.Run(warmUp) // a rival has had the caches since the last round
	}
	start := time.Now()
	job.Run(ops)
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	timedShare := float64(ops) / float64(ops+warmUp)
	return results.Sample{
		Ops: ops, Ns: float64(max(elapsed, 1)),
		Bytes: float64(after.TotalAlloc-before.TotalAlloc) * timedShare, Allocs: float64(after.Mallocs-before.Mallocs) * timedShare,
	}
}
