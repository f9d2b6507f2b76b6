package props_test

import (
	"math"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/props"
)

type solveFunc func(qos.Request) qos.Answer

func (f solveFunc) Solve(r qos.Request) qos.Answer { return f(r) }

// asking is a right solver that is given a changed request.
func asking(base func(*qos.Network) qos.Solver, change func(*qos.Request)) func(*qos.Network) qos.Solver {
	return func(n *qos.Network) qos.Solver {
		return solveFunc(func(r qos.Request) qos.Answer {
			r.Limits, r.To = slices.Clone(r.Limits), slices.Clone(r.To)
			change(&r)
			return base(n).Solve(r)
		})
	}
}

// misreading is a copy of a network with each element changed.
func misreading(n *qos.Network, change func(*qos.Element)) *qos.Network {
	a := *n.Alliance()
	a.Elements = slices.Clone(a.Elements)
	for i := range a.Elements {
		change(&a.Elements[i])
	}
	changed, _ := qos.NewNetwork(&a, n.Capacity())
	return changed
}

func costOf(n *qos.Network, element int32) float64 {
	if element == qos.Free {
		return 0
	}
	return n.Alliance().Elements[element].Cost
}

// cheapestWalk is right but for requests without limits, where it settles for a walk.
func cheapestWalk(n *qos.Network) qos.Solver {
	return solveFunc(func(r qos.Request) qos.Answer {
		right := qos.NewLabels(n).Solve(r)
		walks := map[qos.State]qos.Tree{n.State(qos.Anyone, r.From): {}}
		for range n.NumStates() {
			for s := range qos.State(n.NumStates()) {
				for _, step := range n.Steps(s) {
					walk, reached := walks[s]
					walk.Cost += costOf(n, step.Element)
					if old, known := walks[step.To]; reached && (!known || walk.Cost < old.Cost) {
						walk.Links = append(slices.Clip(walk.Links), qos.Link{Parent: n.At(s), Child: n.At(step.To), Element: step.Element})
						walks[step.To] = walk
					}
				}
			}
		}
		for s := range qos.State(n.NumStates()) {
			walk, ok := walks[s]
			if ok && n.At(s) == r.To[0] && slices.Min(append(r.Limits, math.Inf(1))) == math.Inf(1) && (right.Trees == nil || walk.Cost < right.Trees[0].Cost-1e-6) {
				right = qos.Answer{Status: qos.Optimal, Trees: []qos.Tree{walk}}
			}
		}
		return right
	})
}

// unionOfPaths merges each destination's cheapest path. If they clash it says onClash, unless that is Found.
func unionOfPaths(onClash qos.Status, payAgain bool) qos.TreeFactory {
	return func(n *qos.Network) qos.Solver {
		return solveFunc(func(r qos.Request) qos.Answer {
			var tree qos.Tree
			for _, d := range r.To {
				path := qos.NewLabels(n).Solve(qos.Request{From: r.From, To: []qos.AS{d}, Limits: r.Limits})
				if path.Trees == nil {
					return path
				}
				for _, l := range path.Trees[0].Links {
					i := slices.IndexFunc(tree.Links, func(old qos.Link) bool { return old.Child == l.Child })
					if i >= 0 && tree.Links[i] != l && onClash != qos.Found {
						return qos.Answer{Status: onClash}
					}
					if i < 0 || tree.Links[i] != l {
						tree.Links, tree.Cost = append(tree.Links, l), tree.Cost+costOf(n, l.Element)
					} else if payAgain {
						tree.Cost += costOf(n, l.Element)
					}
				}
			}
			return qos.Answer{Status: qos.Found, Trees: []qos.Tree{tree}}
		})
	}
}

func TestPlantedBoundsBugs(t *testing.T) {
	dijkstra := named(qos.BoundsImpls(), "dijkstra")
	catchAll(t, "bounds", props.BoundsSuite(), []bug[qos.Bounder]{
		{"takes an AS's cheapest entry for all", func(n *qos.Network, to []qos.AS) [][]float64 {
			all := dijkstra(n, to)
			for _, bounds := range all {
				for s := range qos.State(len(bounds)) {
					bounds[s] = min(bounds[s], bounds[n.State(qos.Anyone, n.At(s))])
				}
			}
			return all
		}, 4},
	})
}

func TestPlantedPathBugs(t *testing.T) {
	catchAll(t, "path", props.PathSuite(), []bug[qos.PathFactory]{
		{"takes a walk for a route", cheapestWalk, 6},
		{"takes limits as strict", asking(qos.NewLabels, func(r *qos.Request) {
			for m := range r.Limits {
				r.Limits[m] -= 1e-6
			}
		}), 3},
		{"checks only the first metric", asking(qos.NewLabels, func(r *qos.Request) { r.Limits = r.Limits[:min(1, len(r.Limits))] }), 3},
		{"gives at most two paths", asking(qos.NewLabels, func(r *qos.Request) { r.K = min(r.K, 2) }), 5},
		{"refuses an element of exactly the capacity", func(n *qos.Network) qos.Solver {
			return qos.NewLabels(misreading(n, func(e *qos.Element) { e.Capacity -= 0.5 }))
		}, 3},
	})
}

func TestPlantedTreeBugs(t *testing.T) {
	catchAll(t, "tree", props.TreeSuite(), []bug[qos.TreeFactory]{
		{"lets routes part and meet again", unionOfPaths(qos.Found, false), 6},
		{"calls a clash of routes infeasible", unionOfPaths(qos.Infeasible, false), 6},
		{"pays a shared element twice", unionOfPaths(qos.NoneFound, true), 4},
		{"ignores capacities", func(n *qos.Network) qos.Solver {
			return qos.NewRefine(misreading(n, func(e *qos.Element) { e.Capacity = math.Inf(1) }))
		}, 3},
	})
}
