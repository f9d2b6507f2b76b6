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
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/cli"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/instrument"
	"github.com/routebench/routebench/problem"
)

// An Option changes what Main runs.
type Option struct{ apply func(*catalogue) error }

// A catalogue has our problems, and the user's own.
type catalogue struct {
	ours, own []harness.Problem
	// isExtended is set if the user has added to one of ours.
	isExtended bool
}

// With adds implementations to the problem whose factory type is F.
func With[F any](impls ...algos.Impl[F]) Option {
	return Option{func(c *catalogue) error {
		d := harness.Find[F](c.ours)
		if d != nil {
			c.isExtended = true
		} else if d = harness.Find[F](c.own); d == nil {
			return fmt.Errorf("%T is no problem's factory type", *new(F))
		}
		d.Impls = slices.Concat(d.Impls, impls)
		return checkNames(d.Impls)
	}}
}

// Define adds a problem. It may have the name of one of ours, unless With adds to any of those.
func Define[F any](d problem.Definition[F]) Option {
	return Option{func(c *catalogue) error {
		switch {
		case slices.Contains(app.NamesOf(c.own), d.Name) || !harness.ValidName(d.Name):
			return fmt.Errorf("the problem name %q is taken, or has more than letters, digits and _.+-", d.Name)
		case check.SuiteOf(d.Suite) == nil || d.Workloads == nil:
			return fmt.Errorf("the problem %s lacks its Workloads, or a Suite from props.NewSuite", d.Name)
		case check.SuiteOf(d.Suite).Err() != nil:
			return fmt.Errorf("%s: %w", d.Name, check.SuiteOf(d.Suite).Err())
		}
		c.own = append(c.own, harness.Bind(&d))
		return checkNames(d.Impls)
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
// add to none of ours, it has those alone.
func Main(options ...Option) {
	instrument.ServeIfTool()
	c, id := catalogue{ours: harness.Bound(bench.Problems())}, app.Released
	shipped := make(map[string][]string)
	for _, p := range c.ours {
		shipped[p.Describe().Name] = app.ImplNames(p.List())
	}
	var err error
	for _, o := range options {
		err, id = cmp.Or(err, o.apply(&c)), app.Built()
	}
	problems := c.own
	if id.IsOwn = len(c.own) > 0 && !c.isExtended; !id.IsOwn {
		problems, id.Shipped = slices.Concat(c.ours, c.own), shipped
	}
	if i := slices.IndexFunc(app.NamesOf(c.own), func(name string) bool { return id.Shipped[name] != nil }); i >= 0 && err == nil {
		err = fmt.Errorf("the problem name %q is taken by one of ours, which With has made part of this program", c.own[i].Describe().Name)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, id.Name+":", err)
		os.Exit(2)
	}
	harness.ServeIfWorker(problems)
	os.Exit(cli.Main(id, problems))
}
