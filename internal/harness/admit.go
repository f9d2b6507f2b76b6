package harness

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

// Nothing is timed before it has built its structures and given the reference's answers on that very input.
// A race and "go test -bench" both find that out through admit. They differ in where the
// implementation runs: in a process of its own (process.go), or in this one (Local).

// A verifier is an implementation that can be got ready for a workload, and verified on it.
type verifier interface {
	// build makes what the operations need. With weigh it also finds how much memory that holds.
	build(workload int, weigh bool, limit time.Duration) (built, error)
	verify(key problem.Key, limit time.Duration) (verified, error)
}

// An Admission is what was found of an implementation that gave no wrong answer.
type Admission struct {
	// LeftOut, if not empty, says why the workload does not apply to it.
	LeftOut string
	// Held is the bytes that it keeps between operations.
	Held   float64
	Answer problem.Answer
}

// A reference is a workload's key, with the time that it took.
type reference struct {
	problem.Key
	took time.Duration
}

func referenceOf(w problem.Workload[int]) func() reference {
	return sync.OnceValue(func() reference {
		start := time.Now()
		return reference{w.Reference(), time.Since(start)}
	})
}

// admit builds and verifies, each within a limit. The key is not worked out for one that is left out. A verification
// may have to run the reference's code itself, as with a model, so it gets that much longer.
func admit(v verifier, workload int, key func() reference, limit time.Duration) (Admission, error) {
	b, err := v.build(workload, true, limit)
	if err != nil || b.LeftOut != "" {
		return Admission{LeftOut: b.LeftOut}, err
	}
	found, err := v.verify(key().Key, max(limit, limit+key().took))
	return Admission{LeftOut: found.LeftOut, Held: b.Held, Answer: found.Answer}, err
}

// refute gives the fault that a rival's verified answer shows in an answer's claims, or nil.
func refute(w problem.Workload[int], answer, witness problem.Answer, rival string) error {
	if w.Refute == nil {
		return nil
	}
	if err := w.Refute(answer, witness); err != nil {
		return fmt.Errorf("%w, from %s", err, rival)
	}
	return nil
}

// Local is one workload whose implementations run in this process, with no time limit.
type Local struct {
	problem  Problem
	workload problem.Workload[int]
	key      func() reference
	jobs     map[int]*localJob // by implementation
}

// NewLocal sets a workload up.
func NewLocal(p Problem, w problem.Workload[int]) *Local {
	w.Setup()
	return &Local{problem: p, workload: w, key: referenceOf(w), jobs: make(map[int]*localJob)}
}

// Close ends the jobs.
func (l *Local) Close() {
	for _, j := range l.jobs {
		if j.job != nil && j.job.Close != nil {
			j.job.Close()
		}
	}
}

// A localJob is a verifier in this process. It remembers the outcome, since "go test" asks again for each run.
type localJob struct {
	prepare   func() *problem.Job
	job       *problem.Job
	admission Admission
	err       error
}

func (j *localJob) build(int, bool, time.Duration) (b built, _ error) {
	j.job, b.Held = weigh(j.prepare)
	b.LeftOut = j.job.LeftOut
	return b, nil
}

func (j *localJob) verify(key problem.Key, _ time.Duration) (verified, error) {
	return verifyJob(j.job, key)
}

// verifyJob leaves a job out if the judge skips its input, since it is then known to be neither right nor wrong.
func verifyJob(job *problem.Job, key problem.Key) (verified, error) {
	answer, err := job.Verify(key)
	if check.IsSkip(err) {
		return verified{LeftOut: "the judge has skipped the input: " + err.Error()}, nil
	}
	return verified{Answer: answer}, err
}

// Admit gives an implementation's job, which may be timed unless it is left out. An error is a wrong answer.
func (l *Local) Admit(impl int) (*problem.Job, Admission, error) {
	j := l.jobs[impl]
	if j == nil {
		j = &localJob{prepare: func() *problem.Job { return l.workload.Prepare(impl) }}
		if j.admission.LeftOut = beyondLimits(l.workload, Entry{Impl: l.problem.List()[impl]}); j.admission.LeftOut == "" {
			l.key() // before an implementation can disturb the input
			j.admission, j.err = admit(j, 0, l.key, noLimit)
		}
		l.jobs[impl] = j
	}
	return j.job, j.admission, j.err
}

// Grade is for an answer that has costs. It admits all rivals too, since it needs the best known costs.
// An error means that one of their answers refutes a claim of this one.
func (l *Local) Grade(answer problem.Answer) (*results.Quality, error) {
	if answer.Costs == nil {
		return nil, nil
	}
	var costs [][]float64
	for i, impl := range l.problem.List() {
		if impl.KnownWrong != "" {
			continue
		}
		if _, rival, err := l.Admit(i); err == nil && rival.Answer.Costs != nil {
			if err := refute(l.workload, answer, rival.Answer, impl.Name); err != nil {
				return nil, err
			}
			costs = append(costs, rival.Answer.Costs)
		}
	}
	return grade(answer.Costs, costs), nil
}

// Shrink makes a counterexample of an error from Admit.
func (l *Local) Shrink(ctx context.Context, impl int, fault error) *check.Failure {
	failure, _ := shrink(fault, l.workload, func(input string) check.Result {
		result, _ := l.problem.Check(ctx, impl, check.Options{Replay: input, Assume: l.problem.List()[impl].Assumes.String()})
		return result // which has no failure if the case cannot be replayed
	})
	return failure
}
