// Package routebench is the routebench command as a library. A main of a few lines
// gives the whole command, with your implementations checked and ranked among ours:
//
//	func main() {
//		routebench.Main(routebench.With(algos.Impl[lookup.Factory]{Name: "mine", New: newMine}))
//	}
//
// Define adds a whole problem of your own.
package routebench

import (
	"fmt"
	"os"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/internal/command/app"
	"github.com/routebench/routebench/internal/command/cli"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/problem"
)

// An Option changes what Main runs.
type Option struct {
	apply func([]problem.Problem) ([]problem.Problem, error)
}

// With adds implementations to the problem whose factory type is F.
func With[F any](impls ...algos.Impl[F]) Option {
	return Option{func(problems []problem.Problem) ([]problem.Problem, error) {
		d := harness.Find[F](problems)
		if d == nil {
			return nil, fmt.Errorf("%T is no problem's factory type", *new(F))
		}
		d.Impls = slices.Concat(d.Impls, impls)
		return problems, checkNames(d.Impls)
	}}
}

// Define adds a problem.
func Define[F any](d problem.Definition[F]) Option {
	return Option{func(problems []problem.Problem) ([]problem.Problem, error) {
		taken := slices.ContainsFunc(problems, func(other problem.Problem) bool { return other.Describe().Name == d.Name })
		switch {
		case taken || !harness.ValidName(d.Name):
			return nil, fmt.Errorf("the problem name %q is taken, or has more than letters, digits and _.+-", d.Name)
		case d.Suite == nil || d.Workloads == nil:
			return nil, fmt.Errorf("the problem %s lacks its Suite or its Workloads", d.Name)
		}
		return append(problems, &d), checkNames(d.Impls)
	}}
}

func checkNames[F any](impls []algos.Impl[F]) error {
	for i, impl := range impls {
		if !harness.ValidName(impl.Name) || slices.ContainsFunc(impls[:i], func(other algos.Impl[F]) bool {
			return other.Name == impl.Name
		}) {
			return fmt.Errorf("the implementation name %q is taken, or has more than letters, digits and _.+-", impl.Name)
		}
	}
	return nil
}

// Main runs the command line in os.Args, and exits. It starts its own executable
// again for each implementation, so call it early, and always with the same options.
//
// With any option, help and replay commands have the executable's own name. If the options only define problems, and
// add to none of ours, it speaks of those alone.
func Main(options ...Option) {
	problems := bench.Problems()
	ours, ourImpls := len(problems), countImpls(problems)
	id := app.Released
	for _, o := range options {
		var err error
		if problems, err = o.apply(problems); err != nil {
			fmt.Fprintln(os.Stderr, app.Built().Name+":", err)
			os.Exit(2)
		}
		if id = app.Built(); countImpls(problems[:ours]) == ourImpls {
			id.Own = problems[ours:]
		}
	}
	harness.ServeIfWorker(problems)
	os.Exit(cli.Main(id, problems))
}

func countImpls(problems []problem.Problem) (n int) {
	for _, p := range problems {
		n += len(p.List())
	}
	return n
}
