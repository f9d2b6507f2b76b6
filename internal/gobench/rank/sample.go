package rank

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure/results"
)

const timeUnit = "ns/op"

// sample runs some rivals once more, each in a process of its own.
func (r *ranking) sample(ctx context.Context, w *workload, rivals []*rival, round int) error {
	rand.Shuffle(len(rivals), func(i, j int) { rivals[i], rivals[j] = rivals[j], rivals[i] })
	processes, err := r.runAll(ctx, w, rivals)
	if err != nil {
		return err
	}
	for i, v := range rivals {
		result := testbin.Find(processes[i].Results, v.pilot.Name)
		switch {
		case processes[i].Err != nil:
			v.drop(results.Wrong, proc.Gist(processes[i].Err))
		case result.Values[timeUnit] <= 0, round == 0 && r.needsOthers(ctx, w, v, result):
			v.drop(results.Unchecked, "alone it does other work than after the benchmarks before it")
		default:
			v.record(round, result)
			fmt.Fprintf(&r.samples, "pkg: %s\n%s\t%d\t%v ns/op\t%v B/op\t%v allocs/op\n", w.pkg.ImportPath,
				strings.Fields(result.Line)[0], result.Iterations, result.Values[timeUnit], result.Values["B/op"],
				result.Values["allocs/op"])
		}
	}
	return ctx.Err()
}

// runAll gives each rival's process, once all have ended.
func (r *ranking) runAll(ctx context.Context, w *workload, rivals []*rival) (processes []*testbin.Process, err error) {
	if !w.apart {
		processes, err = r.runInTurns(ctx, w, rivals)
		// A failure may only be that all want one port or file.
		if w.apart = slices.ContainsFunc(processes, func(p *testbin.Process) bool { return p.Err != nil }); err != nil || !w.apart {
			return processes, err
		}
	}
	processes = nil
	for _, v := range rivals {
		start := time.Now()
		p, err := r.Finish(ctx, r.runOf(w, v))
		if err != nil {
			return nil, err
		}
		processes, v.ran = append(processes, p), time.Since(start)
	}
	return processes, nil
}

// runOf is a rival's full run. Once that has found its count, the runs that lead up to it are saved.
func (r *ranking) runOf(w *workload, v *rival) testbin.Run {
	length := r.FullRun
	if v.count > 0 {
		length = testbin.Benchtime{Iterations: v.count}
	}
	run := r.newRun(w.pkg, []string{benchtext.FunctionOf(v.pilot.Name)}, testbin.Only(v.pilot.Name), length)
	run.Failure = v.pilot.Name + " fails"
	return run
}

// sameWork is the factor within which two runs of one benchmark lie on any machine.
const sameWork = 4

// doSameWork goes by either clock, since a loaded machine can hold up a brief run many times over.
func doSameWork(a, b testbin.Result) bool {
	isNear := func(x, y float64) bool { return x < sameWork*y && y < sameWork*x }
	return isNear(a.Values[timeUnit], b.Values[timeUnit]) || isNear(a.CPU/float64(a.Iterations), b.CPU/float64(b.Iterations))
}

// needsOthers reports whether a benchmark takes quite another time alone than it did in the pilot run, as
// one does that reads what another has filled in. A full run may differ from a brief one for other
// reasons, and any run can be disturbed, so the brief one is repeated alone before that is accepted.
func (r *ranking) needsOthers(ctx context.Context, w *workload, v *rival, alone testbin.Result) bool {
	const tries = 3
	run := r.runOf(w, v)
	run.Benchtime = testbin.Benchtime{Iterations: v.pilot.Iterations}
	for try := 0; !doSameWork(alone, v.pilot); try++ {
		if try == tries {
			return true
		}
		p, err := r.Finish(ctx, run)
		if err != nil {
			return false
		}
		alone = testbin.Find(p.Results, v.pilot.Name)
	}
	return false
}

func (v *rival) record(round int, b testbin.Result) {
	ops := float64(b.Iterations)
	v.row.Samples = append(v.row.Samples, results.Sample{
		Ops:     b.Iterations,
		Ns:      ops * b.Values[timeUnit],
		Bytes:   ops * b.Values["B/op"],
		Allocs:  ops * b.Values["allocs/op"],
		Process: round + 1,
	})
	v.count, v.spent = b.Iterations, v.spent+v.ran
}
