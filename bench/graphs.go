package bench

import (
	"cmp"
	"io"
	"sync"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
)

var siblings = problem.Option{
	Name:      "siblings",
	Usage:     "what becomes of a graph's sibling links: peer or drop",
	Choices:   []string{"peer", "drop"},
	NeedsFile: true,
}

// A namedGraph is made when it is first needed.
type namedGraph struct {
	name string
	size int
	get  func() *asgraph.Graph
	// text is the graph as a program's input.
	text func() string
}

func nameGraph(in problem.Input, label string, size int, get func() *asgraph.Graph) namedGraph {
	g := namedGraph{name: in.Named(label, size), size: size, get: sync.OnceValue(get)}
	g.text = sync.OnceValue(func() string { return graphs.Text(g.get(), asgraph.Format(in.ProgramFormat)) })
	return g
}

// onGraph starts a workload on a graph. It lacks its jobs, its reference and its script's queries.
func onGraph[F any](g namedGraph, suffix, op string) problem.Workload[F] {
	return problem.Workload[F]{
		Name: g.name + suffix, Op: op, Setup: func() { g.get() },
		Beyond: func(limits algos.Limits) string { return graphs.Beyond(g.get(), limits) },
		Case:   g.toward(),
		Script: &problem.Script{Input: g.text},
	}
}

// toward gives the graph as a case in which some destinations are asked for.
func (g namedGraph) toward(destinations ...asgraph.Node) func() string {
	return func() string {
		c := graphs.Case{Graph: g.get()}
		for _, v := range destinations {
			c.To = append(c.To, c.ASN(v))
		}
		return c.Text("")
	}
}

// guarded runs an implementation, and requires that it leaves the graph alone.
func (g namedGraph) guarded(use func() error) (problem.Answer, error) {
	restore := graphs.Guard(g.get())
	err := use()
	return right(cmp.Or(restore(), err))
}

// loadGraph reads the input's file, or else generates an Internet-like graph.
func loadGraph(in problem.Input, usualSize int) (namedGraph, error) {
	if in.Path == "" {
		n := cmp.Or(in.Size, usualSize)
		return nameGraph(in, "internet", n, func() *asgraph.Graph { return gen.Graph(n, in.Seed) }), nil
	}
	return problem.Read(in, func(r io.Reader, name string) (namedGraph, error) {
		g, _, err := asgraph.Read(r, name,
			asgraph.ReadOptions{Format: asgraph.Format(in.Format), Siblings: in.Options[siblings.Name], Warn: in.Warn})
		if err != nil {
			return namedGraph{}, err
		}
		return nameGraph(in, in.Label(), g.Len(), func() *asgraph.Graph { return g }), nil
	})
}

// loadRoutable is loadGraph for the problems that refuse customer cycles.
func loadRoutable(in problem.Input, usualSize int) (namedGraph, error) {
	g, err := loadGraph(in, usualSize)
	if err == nil && in.Path != "" {
		err = graphs.RefuseCycle(g.get(), in.Name)
	}
	return g, err
}

// loadWithChain adds to a generated input a chain, the deepest graph there is.
func loadWithChain(in problem.Input, usualSize, usualDepth int) ([]namedGraph, error) {
	g, err := loadGraph(in, usualSize)
	if err != nil || in.Path != "" || in.Whole {
		return []namedGraph{g}, err
	}
	depth := cmp.Or(in.Size, usualDepth)
	return []namedGraph{g, nameGraph(in, "chain", depth, func() *asgraph.Graph { return gen.Chain(depth) })}, nil
}
