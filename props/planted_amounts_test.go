package props_test

import (
	"math"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/props"
)

// The bugs here hide from tame alliances: they need size, huge or fine amounts, a zero
// value, or several requests to one solver.

func onCopy(change func(*qos.Element)) qos.PathFactory {
	return func(n *qos.Network) qos.Solver {
		misread := qos.NewLabels(misreading(n, change))
		return solveFunc(func(r qos.Request) qos.Answer {
			answer := misread.Solve(r)
			for i, t := range answer.Trees { // it adds up what it chose with care
				answer.Trees[i].Cost = 0
				for _, l := range t.Links {
					answer.Trees[i].Cost += costOf(n, l.Element)
				}
			}
			return answer
		})
	}
}

// answering is a right solver whose answers are then changed.
func answering(base func(*qos.Network) qos.Solver, change func(*qos.Network, qos.Request, *qos.Answer)) func(*qos.Network) qos.Solver {
	return func(n *qos.Network) qos.Solver {
		solver := base(n)
		return solveFunc(func(r qos.Request) qos.Answer {
			answer := solver.Solve(r)
			change(n, r, &answer)
			return answer
		})
	}
}

func givesUpIf(when func(*qos.Network, qos.Request) bool) qos.TreeFactory {
	return answering(qos.NewRefine, func(n *qos.Network, r qos.Request, a *qos.Answer) {
		if when(n, r) {
			*a = qos.Answer{Status: qos.NoneFound}
		}
	})
}

// remembering answers from a cache by a part of the request.
func remembering[K comparable](key func(qos.Request) K) qos.PathFactory {
	return func(n *qos.Network) qos.Solver {
		solver, known := qos.NewLabels(n), make(map[K]qos.Answer)
		return solveFunc(func(r qos.Request) qos.Answer {
			if _, ok := known[key(r)]; !ok {
				known[key(r)] = solver.Solve(r)
			}
			return known[key(r)]
		})
	}
}

func TestPlantedPathAmounts(t *testing.T) {
	catchAll(t, "path", props.PathSuite(), []bug[qos.PathFactory]{
		{"compares costs in single precision", onCopy(func(e *qos.Element) { e.Cost = float64(float32(min(e.Cost, math.MaxFloat32))) }), 5},
		{"caps costs at 32 bits", onCopy(func(e *qos.Element) { e.Cost = min(e.Cost, math.MaxUint32) }), 4},
		{"rounds costs to millionths", onCopy(func(e *qos.Element) { e.Cost = math.Round(e.Cost*1e6) / 1e6 }), 4},
		{"allows a limit a billionth more", asking(qos.NewLabels, func(r *qos.Request) {
			for m := range r.Limits {
				r.Limits[m] += 1e-9
			}
		}), 3},
		{"takes a missing limit for zero", func(n *qos.Network) qos.Solver {
			return asking(qos.NewLabels, func(r *qos.Request) {
				r.Limits = append(r.Limits, make([]float64, len(n.Alliance().Metrics)-len(r.Limits))...)
			})(n)
		}, 3},
		{"checks four metrics", asking(qos.NewLabels, func(r *qos.Request) { r.Limits = r.Limits[:min(4, len(r.Limits))] }), 3},
		{"takes a K of zero for none", answering(qos.NewLabels, func(_ *qos.Network, r qos.Request, a *qos.Answer) {
			if r.K == 0 {
				*a = qos.Answer{Status: qos.Infeasible}
			}
		}), 3},
		{"takes a Timeout of zero for no time", answering(qos.NewLabels, func(_ *qos.Network, r qos.Request, a *qos.Answer) {
			if r.Timeout == 0 {
				*a = qos.Answer{Status: qos.NoneFound, StoppedEarly: true}
			}
		}), 3},
		{"calls a search that was cut short a proof", answering(qos.NewLabels, func(_ *qos.Network, r qos.Request, a *qos.Answer) {
			if r.Memory == 1 {
				*a = qos.Answer{Status: qos.Infeasible, StoppedEarly: true}
			}
		}), 3},
		{"marks visited ASes in one word", answering(qos.NewLabels, func(_ *qos.Network, _ qos.Request, a *qos.Answer) {
			if len(a.Trees) > 0 && len(a.Trees[0].Links) > 64 {
				*a = qos.Answer{Status: qos.Infeasible}
			}
		}), 0},
		{"numbers elements in 16 bits", answering(qos.NewLabels, func(_ *qos.Network, _ qos.Request, a *qos.Answer) {
			for _, t := range a.Trees {
				for i, l := range t.Links {
					t.Links[i].Element = min(l.Element, l.Element&(1<<16-1))
				}
			}
		}), 0},
		{"remembers answers whatever the limits", remembering(func(r qos.Request) [4]int { return [4]int{int(r.From), int(r.To[0]), r.K, r.Memory + int(r.Timeout)} }), 5},
		{"remembers answers whatever the source", remembering(func(r qos.Request) [4]int { return [4]int{len(r.Limits), int(r.To[0]), r.K, r.Memory + int(r.Timeout)} }), 4},
		{"tires after 256 requests", func(n *qos.Network) qos.Solver {
			requests := 0
			return answering(qos.NewLabels, func(_ *qos.Network, _ qos.Request, a *qos.Answer) {
				if requests++; requests > 256 {
					*a = qos.Answer{Status: qos.Infeasible}
				}
			})(n)
		}, 5},
		{"spends the caller's limits", answering(qos.NewLabels, func(_ *qos.Network, r qos.Request, _ *qos.Answer) { clear(r.Limits) }), 3},
		{"sorts the network's steps", answering(qos.NewLabels, func(n *qos.Network, r qos.Request, _ *qos.Answer) {
			slices.Reverse(n.Steps(n.State(qos.Anyone, r.To[0])))
		}), 4},
	})
}

func TestPlantedTreesThatGiveUp(t *testing.T) {
	catchAll(t, "tree", props.TreeSuite(), []bug[qos.TreeFactory]{
		{"always finds none", givesUpIf(func(*qos.Network, qos.Request) bool { return true }), 3},
		{"finds none for several destinations", givesUpIf(func(_ *qos.Network, r qos.Request) bool { return len(r.To) > 1 }), 4},
		{"finds none for many destinations", givesUpIf(func(_ *qos.Network, r qos.Request) bool { return len(r.To) > 64 }), 0},
		{"needs the destinations in order", givesUpIf(func(_ *qos.Network, r qos.Request) bool { return !slices.IsSorted(r.To) }), 4},
		{"sorts the caller's destinations", answering(qos.NewRefine, func(_ *qos.Network, r qos.Request, _ *qos.Answer) { slices.Sort(r.To) }), 4},
	})
}

func TestPlantedBoundsAmounts(t *testing.T) {
	changed := func(change func(n *qos.Network, bound float64) float64) qos.Bounder {
		return func(n *qos.Network, to []qos.AS) [][]float64 {
			all := named(qos.BoundsImpls(), "dijkstra")(n, to)
			for _, bounds := range all {
				for s := range bounds {
					bounds[s] = change(n, bounds[s])
				}
			}
			return all
		}
	}
	catchAll(t, "bounds", props.BoundsSuite(), []bug[qos.Bounder]{
		{"takes 10^18 for infinity", changed(func(_ *qos.Network, bound float64) float64 {
			if bound >= 1e18 {
				return math.Inf(1)
			}
			return bound
		}), 3},
		{"numbers states in 8 bits", changed(func(n *qos.Network, bound float64) float64 {
			if n.NumStates() > 1<<8 {
				return 0
			}
			return bound
		}), 0},
	})
}
