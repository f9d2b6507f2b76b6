// Package qos finds paths and multicast trees that meet limits on additive metrics,
// such as delay, at the least cost. It follows Secci, Rougier and Pattavina, "Routage
// inter-domaine en mode connecté": in an alliance of operators, each AS sells transit
// by direction, so that what it charges depends on where traffic enters and leaves.
package qos

import (
	"time"

	"github.com/routebench/routebench/algos"
)

// AS indexes an Alliance's Names.
type AS = int32

// Anyone is the entry of an element that serves every entry with none of its own toward
// that exit, and traffic that starts at the transit AS.
const Anyone AS = -1

// Element is a service: traffic that comes from Entry crosses Transit, and leaves to Exit.
// Several for one direction are alternatives.
type Element struct {
	Entry, Transit, Exit AS
	// Capacity is +Inf if there is no limit.
	Cost, Capacity float64
	// Metrics follows the Alliance's.
	Metrics []float64
}

// Alliance is a set of ASes and what they sell. No amount is negative. An ordinary
// weighted graph is an alliance in which every entry is Anyone.
type Alliance struct {
	Names, Metrics []string
	Elements       []Element
}

// Request asks for a path to one AS, or a tree to several. The solvers here call one
// without a source, or with an AS that is not in the alliance, Infeasible.
type Request struct {
	From AS
	To   []AS
	// Limits follows the Alliance's Metrics. A missing or infinite one is no limit.
	Limits []float64
	// K asks for so many cheapest paths. Zero means one.
	K int

	// Timeout and Memory, in bytes, stop a search early. Zero means 10 s and 1 GB.
	Timeout time.Duration
	Memory  int
	// MaxHops and ThresholdAfter tune RCOM's collection. Zero means 8 for either.
	MaxHops, ThresholdAfter int
}

// Status says how much an Answer proves.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"    // nothing is cheaper
	Found      Status = "found"      // something may be cheaper
	NoneFound  Status = "none found" // something may exist
	Infeasible Status = "infeasible" // nothing exists
)

// Answer is what a Solver found.
type Answer struct {
	Status Status
	// Trees has the tree, or the paths from the cheapest on.
	Trees []Tree
	// StoppedEarly is set if a limit on time or memory ended the search.
	StoppedEarly bool
	// Gap is the share of the cost that RCOM's matching might still have saved.
	Gap float64
	// Bounds, Collecting and Matching are the times that those stages took, if any.
	Bounds, Collecting, Matching time.Duration
}

// Tree is a tree or a path. Each link comes after the one that enters its parent.
type Tree struct {
	Links []Link
	Cost  float64
}

// Link is one hop of a Tree.
type Link struct {
	Parent, Child AS
	// Element indexes what is paid to Parent, or is Free.
	Element int32
}

// Free is the element of a first hop for which the source has none.
const Free = -1

// Solver answers requests on one Network. It may keep bounds from one to the next,
// and is not safe for concurrent use. It leaves the request's slices as they are, up to their
// capacity, and the caller may then reuse them. The answer is the caller's to keep.
type Solver interface {
	Solve(Request) Answer
}

// Heuristic marks a path Solver that need not find the cheapest paths. No tree Solver need.
// Either may say NoneFound, but not where finding is plain: when routes have at most MaxHops
// hops, and either the network leaves no choice or the request has no limit on an ordinary graph.
type Heuristic interface {
	Solver
	Heuristic()
}

// PathFactory makes a Solver for requests with one destination.
type PathFactory func(*Network) Solver

// TreeFactory makes a Solver for requests with any number.
type TreeFactory func(*Network) Solver

// Bounder gives, for each destination and then each State, the cost of the cheapest
// walk onward, or +Inf. It returns nil if the network is too large for it. It treats the
// destinations as a Solver does, and the bounds are the caller's to keep.
type Bounder func(n *Network, to []AS) [][]float64

// BoundsImpls lists the implementations of bounds.
func BoundsImpls() []algos.Impl[Bounder] {
	return []algos.Impl[Bounder]{
		{
			Name:   "dijkstra",
			About:  "one reverse search per destination",
			New:    dijkstraBounds,
			Time:   algos.Growth{Formula: "O(D·E log S)", Exponent: 2.67},
			Memory: algos.Growth{Formula: "O(D·S)", Exponent: 2.33},
		},
		{
			Name:   "floyd",
			About:  "Floyd–Warshall on the ASes split by neighbour",
			New:    floydBounds,
			Time:   algos.Growth{Formula: "O(S³)", Exponent: 4},
			Memory: algos.Growth{Formula: "O(S²)", Exponent: 2.67},
		},
	}
}

// PathImpls lists the implementations of path. Neither has a polynomial bound to claim.
func PathImpls() []algos.Impl[PathFactory] {
	return []algos.Impl[PathFactory]{
		{Name: "labels", About: "exact label-setting with dominance and lower bounds", New: NewLabels},
		{Name: "collect", About: "RCOM's breadth-first collection of routes", New: newCollect},
	}
}

// TreeImpls lists the implementations of tree.
func TreeImpls() []algos.Impl[TreeFactory] {
	return []algos.Impl[TreeFactory]{
		{Name: "refine", About: "several starts, each improved by cutting and regrowing", New: NewRefine},
		{Name: "rcom", About: "collect routes, then match them by an integer program", New: newRCOM},
		{Name: "rcom-plain", About: "rcom without bounds", New: newPlainRCOM},
		{Name: "ircpm", About: "collect for one destination at a time", New: newIRCPM},
		{Name: "komp", About: "a greedy spanning tree on the closure of constrained paths", New: newKompella},
		{Name: "ip2p", About: "the least-delay tree, with its dearest segments replaced", New: newIP2P},
	}
}
