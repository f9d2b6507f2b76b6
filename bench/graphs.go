package bench

import (
	"cmp"
	"io"
	"sync"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/verify/casefile"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
)

// A namedGraph is made when it is first needed.
type namedGraph struct {
	name string
	size int
	get  func() *asgraph.Graph
	// text is the graph as a program's input.
	text func() string
}

func nameGraph(in harness.Input, label string, size int, get func() *asgraph.Graph) namedGraph {
	g := namedGraph{name: in.Named(label, size), size: size, get: sync.OnceValue(get)}
	g.text = sync.OnceValue(func() string { return outside.GraphText(g.get(), asgraph.Format(in.GraphFormat)) })
	return g
}

// info describes a workload on the graph, but for its reference and its script's queries.
func (g namedGraph) info(suffix, op string) harness.Info {
	return harness.Info{
		Name: g.name + suffix, Op: op, Setup: func() { g.get() },
		Beyond: func(limits algos.Limits) string { return judge.GraphBeyond(g.get(), limits) },
		Case:   g.toward(),
		Script: &harness.Script{Input: g.text},
	}
}

// toward gives the graph as a case in which some destinations are asked for.
func (g namedGraph) toward(destinations ...asgraph.Node) func() string {
	return func() string {
		c := casefile.Graph{Graph: g.get()}
		for _, v := range destinations {
			c.To = append(c.To, c.ASN(v))
		}
		return c.Text("")
	}
}

// guarded runs an implementation, and requires that it leaves the graph alone.
func (g namedGraph) guarded(use func() error) (harness.Answer, error) {
	restore := judge.GuardGraph(g.get())
	err := use()
	return right(cmp.Or(restore(), err))
}

// loadGraph reads the input's file, or else generates an Internet-like graph.
func loadGraph(in harness.Input, usualSize int) (namedGraph, error) {
	if in.Path == "" {
		n := cmp.Or(in.Size, usualSize)
		return nameGraph(in, "internet", n, func() *asgraph.Graph { return gen.Graph(n, in.Seed) }), nil
	}
	return harness.Read(in, func(r io.Reader, name string) (namedGraph, error) {
		g, _, err := asgraph.Read(r, name, asgraph.ReadOptions{Format: asgraph.Format(in.Format), Siblings: in.Siblings, Warn: in.Warn})
		if err != nil {
			return namedGraph{}, err
		}
		return nameGraph(in, in.Label(), g.Len(), func() *asgraph.Graph { return g }), nil
	})
}

// loadRoutable is loadGraph for the problems that refuse customer cycles.
func loadRoutable(in harness.Input, usualSize int) (namedGraph, error) {
	g, err := loadGraph(in, usualSize)
	if err == nil && in.Path != "" {
		err = judge.RefuseCycle(g.get(), in.Name)
	}
	return g, err
}

// loadWithChain adds to a generated input a chain, the deepest graph there is.
func loadWithChain(in harness.Input, usualSize, usualDepth int) ([]namedGraph, error) {
	g, err := loadGraph(in, usualSize)
	if err != nil || in.Path != "" || in.Whole {
		return []namedGraph{g}, err
	}
	depth := cmp.Or(in.Size, usualDepth)
	return []namedGraph{g, nameGraph(in, "chain", depth, func() *asgraph.Graph { return gen.Chain(depth) })}, nil
}
