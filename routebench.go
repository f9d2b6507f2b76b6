// Package routebench is the routebench command as a library. A main of a few lines
// gives the whole command, with your implementations checked and ranked among ours:
//
//	func main() {
//		routebench.Main(routebench.With(algos.Impl[lookup.Factory]{Name: "mine", New: newMine}))
//	}
package routebench

import (
	"fmt"
	"os"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/internal/command/cli"
	"github.com/routebench/routebench/internal/measure/harness"
)

// An Option changes what Main runs.
type Option struct{ apply func([]harness.Problem) error }

// With adds implementations to the problem whose factory type is F.
func With[F any](impls ...algos.Impl[F]) Option {
	return Option{func(problems []harness.Problem) error {
		d := harness.Find[F](problems)
		if d == nil {
			return fmt.Errorf("%T is no problem's factory type", *new(F))
		}
		for _, impl := range impls {
			if !harness.ValidName(impl.Name) || slices.ContainsFunc(d.Impls, func(other algos.Impl[F]) bool { return other.Name == impl.Name }) {
				return fmt.Errorf("the implementation name %q is taken, or has more than letters, digits and _.+-", impl.Name)
			}
			d.Impls = append(d.Impls, impl)
		}
		return nil
	}}
}

// Main runs the command line in os.Args, and exits. It starts its own executable
// again for each implementation, so call it early, and always with the same options.
func Main(options ...Option) {
	problems := bench.Problems()
	for _, o := range options {
		if err := o.apply(problems); err != nil {
			fmt.Fprintln(os.Stderr, "routebench:", err)
			os.Exit(2)
		}
	}
	harness.ServeIfWorker(problems)
	os.Exit(cli.Main(problems))
}
