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
	"maps"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

// Problems lists all problems, for package routebench to run.
func Problems() []problem.Problem {
	return []problem.Problem{
		harness.Bind(cycleProblem()),
		harness.Bind(connectProblem()),
		harness.Bind(routeProblem()),
		harness.Bind(censusProblem()),
		harness.Bind(hijackProblem()),
		harness.Bind(lookupProblem()),
		harness.Bind(boundsProblem()),
		harness.Bind(pathProblem()),
		harness.Bind(treeProblem()),
	}
}

// Run benchmarks an implementation of any problem, on the workloads within the limits that it
// declares. The functions named after a problem, such as Lookup, do the same for one that has none.
func Run[F any](b *testing.B, impl algos.Impl[F]) {
	b.Helper()
	d := harness.Find[F](harness.Bound(Problems()))
	if d == nil {
		b.Fatalf("%T is no problem's factory type", impl.New)
	}
	impl.Name = cmp.Or(impl.Name, "yours")
	d.Impls = append(d.Impls, impl)
	benchmark(b, harness.Bind(d), problem.Input{Seed: problem.DefaultSeed}, len(d.Impls)-1)
}

// All benchmarks every implementation of a problem of your own, on its generated input.
func All[F any](b *testing.B, d *problem.Definition[F]) {
	b.Helper()
	benchmark(b, harness.Bind(d), problem.Input{Seed: problem.DefaultSeed}, 0)
}

var printUnits = sync.OnceFunc(func() { fmt.Print(results.UnitLines) })

// benchmark times the implementations from first on, on each workload of an input.
func benchmark(b *testing.B, p harness.Problem, in problem.Input, first int) {
	b.Helper()
	printUnits()
	workloads, err := p.Load(in)
	if err != nil {
		b.Fatal(err)
	}
	for _, w := range workloads {
		b.Run(w.Name, func(b *testing.B) {
			local := harness.NewLocal(p, w)
			defer local.Close()
			for i, impl := range p.List() {
				if i >= first && impl.KnownWrong == "" {
					b.Run("impl="+impl.Name, func(b *testing.B) { verifyAndTime(b, local, i) })
				}
			}
		})
	}
}

// verifyAndTime is called only for what -bench selects, so nothing else is verified.
func verifyAndTime(b *testing.B, local *harness.Local, impl int) {
	job, admission, err := local.Admit(impl)
	if check.IsFault(err) {
		b.Fatal(err)
	}
	if err != nil {
		b.Fatalf("wrong answer: %v\nshrunk to a %v", err, local.Shrink(b.Context(), impl, err))
	}
	if why := cmp.Or(admission.LeftOut, admission.Answer.GaveUp); why != "" {
		b.Skip(why)
	}
	quality, err := local.Grade(admission.Answer)
	if err != nil {
		b.Fatalf("wrong answer: %v", err)
	}

	b.ReportAllocs()
	b.ResetTimer()
	job.Run(b.N)
	b.StopTimer()

	metrics := map[string]float64{results.HeldUnit: admission.Held}
	maps.Copy(metrics, quality.Metrics())
	if job.Metrics != nil {
		maps.Copy(metrics, job.Metrics())
	}
	for unit, value := range metrics {
		b.ReportMetric(value, unit)
	}
}
