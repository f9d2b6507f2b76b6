package props_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/props"
)

type (
	graph = asgraph.Graph
	node  = asgraph.Node
)

// flawedDFS is a depth-first search for cycles, with one flaw.
func flawedDFS(flaw string) cycle.Finder {
	return func(g *graph) (found []node) {
		seen := make([]bool, g.Len())
		var stack []node
		var visit func(v node) bool
		visit = func(v node) bool {
			seen[v], stack = true, append(stack, v)
			for i, c := range g.Customers(v) {
				at := slices.Index(stack, c)
				switch {
				case flaw == "first customer" && i > 0:
				case at >= 0 && flaw == "tail", at < 0 && seen[c] && flaw == "diamond":
					found = stack
					return true
				case at >= 0:
					found = stack[at:]
					return true
				case !seen[c] && visit(c):
					return true
				}
			}
			stack = stack[:len(stack)-1]
			return false
		}
		for v := range node(g.Len()) {
			if flaw == "diamond" {
				clear(seen)
			}
			if !seen[v] && (flaw != "tier1 roots" || len(g.Providers(v)) == 0) && visit(v) {
				break
			}
		}
		if flaw == "backward" {
			slices.Reverse(found)
		}
		return found
	}
}

func TestPlantedCycle(t *testing.T) {
	catchAll(t, "cycle", props.CycleSuite(), []bug[cycle.Finder]{
		{"takes a diamond for a cycle", flawedDFS("diamond"), 6},
		{"searches from Tier-1s only", flawedDFS("tier1 roots"), 6},
		{"reports the way into the cycle too", flawedDFS("tail"), 6},
		{"follows only the first customer", flawedDFS("first customer"), 6},
		{"lists the cycle backward", flawedDFS("backward"), 6},
	})
}

// tier1Pairs looks for two Tier-1s that fail to peer, among the pairs it cares about.
func tier1Pairs(g *graph, cares func(i, j int) bool) *connect.Gap {
	var tier1 []node
	for v := range node(g.Len()) {
		if len(g.Providers(v)) == 0 {
			tier1 = append(tier1, v)
		}
	}
	for i, a := range tier1 {
		for j, b := range tier1 {
			if i < j && cares(i, j) && !slices.Contains(g.Peers(a), b) {
				return &connect.Gap{From: a, To: b}
			}
		}
	}
	return nil
}

func TestPlantedConnect(t *testing.T) {
	catchAll(t, "connect", props.ConnectSuite(), []bug[connect.Checker]{
		{"kosaraju", connect.Impls()[2].New, 3},
		{"trusts the Tier-1 shortcut despite cycles", func(g *graph) *connect.Gap {
			return tier1Pairs(g, func(_, _ int) bool { return true })
		}, 6},
		{"compares only neighbouring Tier-1s", func(g *graph) *connect.Gap {
			if cycle.Kahn(g) != nil {
				return connect.Naive(g)
			}
			return tier1Pairs(g, func(i, j int) bool { return j == i+1 })
		}, 6},
		{"calls every cyclic graph disconnected", func(g *graph) *connect.Gap {
			if found := cycle.Kahn(g); found != nil && connect.Naive(g) == nil {
				return &connect.Gap{From: found[0], To: found[1]}
			}
			return connect.Naive(g)
		}, 6},
		{"names the wrong pair", func(g *graph) *connect.Gap {
			gap := connect.Naive(g)
			if gap != nil {
				gap.From = 0
			}
			return gap
		}, 6},
	})
}
