// Package bench defines each problem's workloads, once, for both "go test -bench"
// and the routebench command. One call benchmarks an implementation of your own:
//
//	func BenchmarkMine(b *testing.B) { bench.Lookup(b, newMine) }
//
// Each answer is verified before it is timed. Names have the form
// BenchmarkRoute/input=internet/n=10000/want=routes/impl=fifo, for "benchstat -col /impl".
package bench

import (
	"fmt"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
)

// Problems lists all problems, for package routebench to run.
func Problems() []harness.Problem {
	return []harness.Problem{cycleProblem(), connectProblem(), routeProblem(), censusProblem(), lookupProblem(), boundsProblem(), pathProblem(), treeProblem()}
}

// benchmarkOwn times an outside implementation on the problem's generated input.
func benchmarkOwn[F any](b *testing.B, d *harness.Definition[F], impl F) {
	b.Helper()
	d.Impls = append(d.Impls, algos.Impl[F]{Name: "yours", New: impl})
	benchmark(b, d, harness.Input{}, len(d.Impls)-1)
}

var printUnits = sync.OnceFunc(func() { fmt.Print(results.UnitLines) })

// benchmark times the implementations from first on, on each workload of an input.
func benchmark(b *testing.B, p harness.Problem, in harness.Input, first int) {
	b.Helper()
	printUnits()
	workloads, err := p.Load(in)
	if err != nil {
		b.Fatal(err)
	}
	for _, w := range workloads {
		b.Run(w.Name, func(b *testing.B) {
			w.Setup()
			h := heat{Workload: w, problem: p, answers: make(map[int]harness.Answer)}
			for i, impl := range p.List() {
				if i >= first && impl.KnownWrong == "" {
					h.time(b, i, impl.Name)
				}
			}
		})
	}
}

// A heat is one workload under "go test". It verifies only what -bench selects.
type heat struct {
	harness.Workload[int]
	problem   harness.Problem
	answers   map[int]harness.Answer
	reference *uint64
}

func (h *heat) time(b *testing.B, impl int, name string) {
	prepare := sync.OnceValues(func() (*harness.Job, float64) {
		return harness.Held(func() *harness.Job { return h.Prepare(impl) })
	})
	b.Run("impl="+name, func(b *testing.B) {
		job, held := prepare()
		if job == nil {
			b.SkipNow()
		}
		quality := h.grade(b, h.verify(b, impl, job))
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

// verify compares a job's answer with the reference, and with the answers so far.
func (h *heat) verify(b *testing.B, impl int, job *harness.Job) harness.Answer {
	if answer, done := h.answers[impl]; done {
		return answer
	}
	answer, err := job.Verify()
	if err != nil {
		b.Fatalf("wrong answer: %v", err)
	}
	if answer.GaveUp != "" {
		b.Skip(answer.GaveUp)
	}
	if h.Reference != nil && h.reference == nil {
		h.reference = new(h.Reference())
	}
	if h.reference != nil && answer.Sample != *h.reference {
		b.Fatalf("wrong answer: it differs from %s", h.Against)
	}
	for other, theirs := range h.answers {
		if answer.Digest != theirs.Digest {
			b.Fatalf("wrong answer: it differs from that of %s", h.problem.List()[other].Name)
		}
	}
	h.answers[impl] = answer
	return answer
}

// grade needs the best known costs, and so every implementation's answer.
func (h *heat) grade(b *testing.B, answer harness.Answer) *results.Quality {
	if answer.Costs == nil {
		return nil
	}
	var rivals [][]float64
	for i := range h.problem.List() {
		if job := h.Prepare(i); job != nil {
			rivals = append(rivals, h.verify(b, i, job).Costs)
		}
	}
	return harness.Grade(answer.Costs, rivals)
}
