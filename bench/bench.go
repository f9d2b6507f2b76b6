// Package bench defines each problem's workloads, once, for both "go test -bench"
// and the routebench command. One call benchmarks an implementation of your own:
//
//	func BenchmarkMine(b *testing.B) { bench.Lookup(b, newMine) }
//
// Every answer is compared with a reference before it is timed. Names have the form
// BenchmarkRoute/input=internet/n=10000/want=routes/impl=fifo, for "benchstat -col /impl".
package bench

import (
	"cmp"
	"fmt"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Problems lists all problems, for package routebench to run.
func Problems() []problem.Problem {
	return []problem.Problem{cycleProblem(), connectProblem(), routeProblem(), censusProblem(), hijackProblem(), lookupProblem(), boundsProblem(), pathProblem(), treeProblem()}
}

// Run benchmarks an implementation of any problem, on the workloads within the limits that it
// declares. The functions named after a problem, such as Lookup, do the same for one that has none.
func Run[F any](b *testing.B, impl algos.Impl[F]) {
	b.Helper()
	d := harness.Find[F](Problems())
	if d == nil {
		b.Fatalf("%T is no problem's factory type", impl.New)
	}
	impl.Name = cmp.Or(impl.Name, "yours")
	d.Impls = append(d.Impls, impl)
	benchmark(b, d, problem.Input{Seed: problem.DefaultSeed}, len(d.Impls)-1)
}

// All benchmarks every implementation of a problem of your own, on its generated input.
func All(b *testing.B, p problem.Problem) {
	b.Helper()
	benchmark(b, p, problem.Input{Seed: problem.DefaultSeed}, 0)
}

var printUnits = sync.OnceFunc(func() { fmt.Print(results.UnitLines) })

// benchmark times the implementations from first on, on each workload of an input.
func benchmark(b *testing.B, p problem.Problem, in problem.Input, first int) {
	b.Helper()
	printUnits()
	workloads, err := p.Load(in)
	if err != nil {
		b.Fatal(err)
	}
	for _, w := range workloads {
		b.Run(w.Name, func(b *testing.B) {
			w.Setup()
			run := workloadRun{Workload: w, problem: p, key: sync.OnceValue(w.Reference), answers: make(map[int]problem.Answer)}
			for i, impl := range p.List() {
				if i >= first && impl.KnownWrong == "" {
					run.time(b, i, impl)
				}
			}
		})
	}
}

// A workloadRun is one workload under "go test". It verifies only what -bench selects.
type workloadRun struct {
	problem.Workload[int]
	problem problem.Problem
	key     func() problem.Key
	answers map[int]problem.Answer
}

func (r *workloadRun) time(b *testing.B, index int, impl harness.Impl) {
	prepare := sync.OnceValues(func() (*problem.Job, float64) {
		r.key() // before an implementation can disturb the input
		return harness.Held(func() *problem.Job { return r.Prepare(index) })
	})
	b.Run("impl="+impl.Name, func(b *testing.B) {
		if impl.Assumes != (algos.Limits{}) && r.Beyond(impl.Assumes) != "" {
			b.Skipf("it assumes %v, and %s", impl.Assumes, r.Beyond(impl.Assumes))
		}
		job, held := prepare()
		if job.LeftOut != "" {
			b.Skip(job.LeftOut)
		}
		quality := r.grade(b, r.verify(b, index, job))
		b.ReportAllocs()
		b.ResetTimer()
		job.Run(b.N)
		b.StopTimer()
		b.ReportMetric(held, results.HeldUnit)
		metrics := []map[string]float64{quality.Metrics()}
		if job.Metrics != nil {
			metrics = append(metrics, job.Metrics())
		}
		for _, m := range metrics {
			for unit, value := range m {
				b.ReportMetric(value, unit)
			}
		}
	})
}

// verify compares a job's answers with the reference's, and shrinks any difference.
func (r *workloadRun) verify(b *testing.B, index int, job *problem.Job) problem.Answer {
	if answer, done := r.answers[index]; done {
		return answer
	}
	answer, err := job.Verify(r.key())
	if err != nil {
		shrunk := harness.Shrink(err, r.Workload, func(input string) props.Result {
			result, _ := r.problem.Check(b.Context(), index, props.Options{Replay: input, Assume: r.problem.List()[index].Assumes})
			return result // which has no failure if the case cannot be replayed
		})
		b.Fatalf("wrong answer: %v\nshrunk to a %v", err, shrunk)
	}
	if answer.GaveUp != "" {
		b.Skip(answer.GaveUp)
	}
	r.answers[index] = answer
	return answer
}

// grade needs the best known costs, and so every implementation's answer.
func (r *workloadRun) grade(b *testing.B, answer problem.Answer) *results.Quality {
	if answer.Costs == nil {
		return nil
	}
	var costs [][]float64
	for i, impl := range r.problem.List() {
		rival, done := r.answers[i]
		if !done {
			job := r.Prepare(i)
			if impl.KnownWrong != "" || job.LeftOut != "" {
				continue
			}
			rival = r.verify(b, i, job)
		}
		if r.Refute != nil {
			if err := r.Refute(answer, rival); err != nil {
				b.Fatalf("wrong answer: %v, from %s", err, impl.Name)
			}
		}
		costs = append(costs, rival.Costs)
	}
	return harness.Grade(answer.Costs, costs)
}
