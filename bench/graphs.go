package bench

import (
	"cmp"
	"fmt"
	"io"
	"sync"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/structure"
)

// A namedGraph is made when it is first needed.
type namedGraph struct {
	name string
	size int
	get  func() *asgraph.Graph
}

func (g namedGraph) setup() { g.get() }

func nameInput(label string, size int) string { return fmt.Sprintf("input=%s/n=%d", label, size) }

// loadGraph reads the input's file, or else generates an Internet-like graph.
func loadGraph(in harness.Input, usualSize int) (namedGraph, error) {
	if in.Path == "" {
		n := cmp.Or(in.Size, usualSize)
		return namedGraph{nameInput("internet", n), n, sync.OnceValue(func() *asgraph.Graph { return gen.Graph(n, in.Seed) })}, nil
	}
	return harness.Read(in, func(r io.Reader, name string) (namedGraph, error) {
		g, _, err := asgraph.Read(r, name, asgraph.ReadOptions{Format: asgraph.Format(in.Format), Siblings: in.Siblings, Warn: in.Warn})
		if err != nil {
			return namedGraph{}, err
		}
		return namedGraph{nameInput(in.Label(), g.Len()), g.Len(), func() *asgraph.Graph { return g }}, nil
	})
}

// loadRoutable is loadGraph for the problems that refuse customer cycles.
func loadRoutable(in harness.Input, usualSize int) (namedGraph, error) {
	g, err := loadGraph(in, usualSize)
	if err == nil && in.Path != "" {
		err = structure.RefuseCycle(g.get(), in.Name)
	}
	return g, err
}

// loadWithChain adds to a generated input a chain, the deepest graph there is.
func loadWithChain(in harness.Input, usualSize, usualDepth int) ([]namedGraph, error) {
	g, err := loadGraph(in, usualSize)
	if err != nil || in.Path != "" {
		return []namedGraph{g}, err
	}
	depth := cmp.Or(in.Size, usualDepth)
	return []namedGraph{g, {nameInput("chain", depth), depth, sync.OnceValue(func() *asgraph.Graph { return gen.Chain(depth) })}}, nil
}
