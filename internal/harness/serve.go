package harness

import (
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/props"
)

// workerVariable marks a process as a worker.
const workerVariable = "ROUTEBENCH_WORKER"

type verb int

const (
	doCheck   verb = iota + 1
	doLoad         // Input
	doSetup        // Workload
	doPrepare      // and verify
	doTime         // Ops, after WarmUp
)

type request struct {
	Verb        verb
	Problem     string
	Impl        int
	Options     props.Options
	Input       Input
	Workload    int
	Ops, WarmUp int
}

type reply struct {
	Trying  string // if not empty, the real reply is still to come
	Err     string
	Result  props.Result
	Skipped bool
	Answer  Answer
	Held    float64
	Sample  results.Sample
	Metrics map[string]float64
}

// ServeIfWorker returns at once, unless this process was started as a worker.
// Then it serves its parent on standard input and output, and exits.
func ServeIfWorker(problems []Problem) {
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
		i := slices.IndexFunc(problems, func(p Problem) bool { return p.Describe().Name == r.Problem })
		answer, err := s.serve(problems[i], r)
		if err != nil {
			answer.Err = err.Error()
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
	workloads []Workload[int]
	job       *Job
}

func (s *server) serve(p Problem, r request) (answer reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	switch r.Verb {
	case doCheck:
		r.Options.Watch = func(input string) { s.send(reply{Trying: input}) }
		answer.Result, err = p.Check(context.Background(), r.Impl, r.Options)
	case doLoad:
		s.workloads, err = p.Load(r.Input)
	case doSetup:
		s.job = nil
		s.workloads[r.Workload].Setup()
	case doPrepare:
		s.job, answer.Held = Held(func() *Job { return s.workloads[r.Workload].Prepare(r.Impl) })
		if answer.Skipped = s.job == nil; !answer.Skipped {
			answer.Answer, err = s.job.Verify()
			runtime.GC()
		}
	case doTime:
		if answer.Sample = timeOps(s.job, r.WarmUp, r.Ops); s.job.Metrics != nil {
			answer.Metrics = s.job.Metrics()
		}
	}
	return answer, err
}

// Held prepares a job, and measures the memory that it keeps alive.
func Held(prepare func() *Job) (job *Job, bytes float64) {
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

func timeOps(job *Job, warmUp, ops int) results.Sample {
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
