package harness

import (
	"context"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/profiles"
	"github.com/routebench/routebench/internal/sys/cores"
	"github.com/routebench/routebench/internal/sys/handover"
	"github.com/routebench/routebench/problem"
)

// workerVariable marks a process as a worker.
const workerVariable = "ROUTEBENCH_WORKER"

// These trade memory for time in a check, whose heap is mostly small and all garbage. The ballast is never touched. It only
// counts as live, which spaces the collections out.
const checkingGCPercent, checkingBallast = 300, 16 << 20

type verb int

const (
	doCheck verb = iota + 1
	doTellParallel
	doWorst    // takes Input, Like and Options
	doLoad     // takes Input and Cases
	doSetup    // takes Workload
	doBuild    // takes Workload and Weigh
	doVerify   // takes Key
	doPace     // takes Pace, as expected
	doWarmHeap // takes Pace
	doTurns    // takes Core
	doProfile  // takes Length
)

type request struct {
	Verb     verb
	Problem  string
	Impl     int
	Options  check.Options
	Pass     check.Pass
	Watch    bool
	Input    problem.Input
	Cases    []Case
	Like     string
	Workload int
	Weigh    bool
	Key      problem.Key
	Pace     pace
	Core     cores.Core
	Length   time.Duration
}

type reply struct {
	// If one of these is set, the real reply is still to come. Wants is a key for package handover.
	Trying  string
	Wants   string
	Interim bool

	Err        string
	Wrong      *wrongAnswer
	Fault      *check.Fault
	Result     check.Result
	Worst      check.Worst
	IsParallel bool
	Built      built
	Verified   verified
	Pace       pace
	Totals     totals
	Recording  profiles.Recording
}

// A wrongAnswer is a judge.Mismatch on its way between processes.
type wrongAnswer struct{ Difference, Got, Want, Fields, Case string }

func (w *wrongAnswer) mismatch() *judge.Mismatch {
	m := &judge.Mismatch{Difference: w.Difference, Got: w.Got, Want: w.Want, Fields: w.Fields}
	if w.Case != "" {
		m.Case = func() string { return w.Case }
	}
	return m
}

func (r *reply) fail(err error) {
	m, ok := errors.AsType[*judge.Mismatch](err)
	if !ok {
		r.Err = err.Error()
		r.Fault, _ = errors.AsType[*check.Fault](err)
		return
	}
	r.Wrong = &wrongAnswer{Difference: m.Difference, Got: m.Got, Want: m.Want, Fields: m.Fields}
	if m.Case != nil {
		r.Wrong.Case = m.Case()
	}
}

// ServeIfWorker returns at once, unless this process was started as a worker.
// Then it serves its parent on standard input and output, and exits.
func ServeIfWorker(problems []Problem) {
	if os.Getenv(workerVariable) == "" {
		return
	}
	_ = os.Unsetenv(workerVariable)
	s := server{in: os.Stdin, out: os.Stdout}
	s.replies = gob.NewEncoder(s.out)
	os.Stdout = os.Stderr // an implementation's prints must not garble the replies
	go exitIfOrphaned()
	for requests := gob.NewDecoder(s.in); ; {
		var r request
		if requests.Decode(&r) != nil {
			os.Exit(0)
		}
		i := slices.IndexFunc(problems, func(p Problem) bool { return p.Describe().Name == r.Problem })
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
	// The parent waits for each reply, so nothing is left in the decoder's buffer when turns are read from in.
	in, out   *os.File
	replies   *gob.Encoder
	workloads []problem.Workload[int]
	job       *problem.Job
	held      float64 // by the job
	heap      heap
	// verifiedAlone is set once the job has been verified without any goroutine of its own.
	verifiedAlone bool
}

func (s *server) send(r reply) { _ = s.replies.Encode(r) } // without a parent the next read ends it

// askParent gets a length and then so many bytes.
func (s *server) askParent(key string) []byte {
	s.send(reply{Wants: key})
	var length int64
	if binary.Read(s.in, binary.NativeEndian, &length) != nil {
		return nil
	}
	data := make([]byte, length)
	if _, err := io.ReadFull(s.in, data); err != nil {
		return nil
	}
	return data
}

func (s *server) serve(p Problem, r request) (answer reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	switch r.Verb {
	case doCheck:
		debug.SetGCPercent(checkingGCPercent)
		defer runtime.KeepAlive(make([]byte, checkingBallast))
		if r.Watch {
			r.Options.Watch = func(input string) { s.send(reply{Trying: input}) }
		}
		r.Options.Progress = func(sofar check.Result) { s.send(reply{Interim: true, Result: sofar}) }
		answer.Result, err = p.Check(context.Background(), r.Impl, check.Only(r.Pass, r.Options))
	case doWorst:
		runtime.GOMAXPROCS(1) // so that no count is lost
		debug.SetGCPercent(checkingGCPercent)
		defer runtime.KeepAlive(make([]byte, checkingBallast))
		r.Options.Watch = func(input string) { s.send(reply{Trying: input}) }
		answer.Worst, err = p.FindWorst(context.Background(), r.Impl, r.Input, r.Like, r.Options)
	case doTellParallel:
		answer.IsParallel = p.IsParallel(r.Impl)
	case doLoad:
		defer handover.From(s.askParent)()
		s.workloads, err = load(p, r.Input, r.Cases)
	case doSetup:
		defer handover.From(s.askParent)()
		s.workloads[r.Workload].Setup()
	case doBuild:
		answer.Built = s.build(s.workloads[r.Workload], r.Impl, r.Weigh)
	case doVerify:
		s.verifiedAlone = !cores.StartsGoroutines(func() { answer.Verified, err = verifyJob(s.job, r.Key) })
		s.heap.tidy()
	case doPace:
		answer.Pace, err = s.findPace(r.Pace.Ns)
	case doWarmHeap:
		s.heap.tidy()
		s.heap.warm(r.Pace)
	case doTurns:
		answer.Totals = s.takeTurns(r.Core)
	case doProfile:
		answer.Recording, err = profiles.Record(s.job, r.Length)
	}
	return answer, err
}

// build makes a workload's job, out of the last one's structure if that can be shared.
func (s *server) build(w problem.Workload[int], impl int, weighs bool) built {
	last := s.job
	s.verifiedAlone = false
	if s.job = nil; last != nil && last.Share != nil {
		s.job = last.Share(w.Name)
	}
	if s.job == nil && last != nil && last.Close != nil {
		last.Close()
	}
	switch {
	case s.job != nil:
	case weighs:
		s.job, s.held = weigh(func() *problem.Job { return w.Prepare(impl) })
	default:
		s.job = w.Prepare(impl)
	}
	return built{LeftOut: s.job.LeftOut, Held: s.held}
}

// weigh prepares a job, and measures the memory that it keeps alive.
func weigh(prepare func() *problem.Job) (job *problem.Job, bytes float64) {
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
