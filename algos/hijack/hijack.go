// Package hijack asks who would believe a false announcement, and how much a filter would help.
//
// Election and export are those of package route. An AS also drops any path that has its own number,
// and filters apply before election. The victim and the attacker send their own announcements to all
// neighbours, and never replace them. Traffic then goes hop by hop, each AS by its most specific route.
//
// It is a model on inferred relationships. docs/hijack.md says where it differs from the Internet.
package hijack

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
)

// Kind is what the attacker A does about the prefix of the victim V.
type Kind string

// The kinds. V announces its prefix in all but NonRouted.
const (
	Prefix       Kind = "prefix"        // A announces the same prefix, with the path A
	Subprefix    Kind = "subprefix"     // A announces a longer prefix inside it, with the path A
	ForgedOrigin Kind = "forged-origin" // A announces the same prefix, with the path A V
	NonRouted    Kind = "non-routed"    // A announces it, with the path A
	Leak         Kind = "leak"          // A announces to everyone the route that it elects when it behaves
)

// Kinds lists them all.
func Kinds() []Kind { return []Kind{Prefix, Subprefix, ForgedOrigin, NonRouted, Leak} }

// Scenario is one attack. Victim and Attacker differ.
type Scenario struct {
	Kind             Kind
	Victim, Attacker asgraph.Node
	// ROV's adopters drop routes whose origin is the attacker.
	ROV Set
	// ASPA's adopters publish their true providers, and drop paths that what is published shows to have a valley.
	ASPA Set
	// OTC's adopters follow RFC 9234: they mark a route that has gone to a customer or a peer,
	// and drop a marked one that comes from either.
	OTC Set
}

// Set has a bit for each node, from the low end of its first word. It may be shorter or longer than a
// graph needs: nodes past its end are not in it, and bits past the graph's last node mean nothing.
type Set []uint64

// Has reports whether v is in the set.
func (s Set) Has(v asgraph.Node) bool { return int(v>>6) < len(s) && s[v>>6]>>(v&63)&1 != 0 }

// Add puts v into the set, which grows if it must.
func (s *Set) Add(v asgraph.Node) {
	for len(*s) <= int(v>>6) {
		*s = append(*s, 0)
	}
	(*s)[v>>6] |= 1 << (v & 63)
}

// Outcome is where an AS's traffic for the victim ends.
type Outcome uint8

// The outcomes. The attacker's own is Attacker, and the victim's Victim.
const (
	Disconnected Outcome = iota
	Victim               // it reaches the victim first
	Attacker             // it reaches the attacker, even if that passes it on, as a leaker does
)

// String is the outcome's name in lower case.
func (o Outcome) String() string {
	if o > Attacker {
		return "invalid"
	}
	return [...]string{"disconnected", "victim", "attacker"}[o]
}

// Simulator plays scenarios on one graph. It need not be safe for concurrent use.
type Simulator interface {
	// Simulate returns each AS's outcome, by node. The slice is valid until the next call.
	// It leaves the scenario's sets as they are, up to their capacity, and the caller may
	// change them once it returns.
	Simulate(Scenario) []Outcome
	// Path is that of an AS's most specific route in the last scenario, from the AS itself to the
	// origin. It may be of any length. It is empty if there is none, and the caller's to keep.
	Path(asgraph.Node) []asgraph.Node
}

// Factory makes a Simulator for a graph that has no customer cycle. Each has memory of its own.
type Factory func(g *asgraph.Graph) Simulator

// Impls lists the implementations, the default first.
func Impls() []algos.Impl[Factory] {
	linear := algos.Linear("O(V+E)")
	return []algos.Impl[Factory]{
		{
			Name:   "sweep",
			About:  "one pass down the hierarchy, with one bit for the attacker's routes",
			Time:   linear,
			Memory: linear,
			New:    NewSweep,
		},
		{
			Name:   "plain",
			About:  "Dijkstra with whole paths, each verified by its receiver",
			Time:   algos.Quadratic("O(E log E + V·depth)"),
			Memory: linear,
			New:    newPlain,
		},
	}
}
