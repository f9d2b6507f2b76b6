// Package route computes the route that every AS elects toward one destination.
//
// An AS announces its own route and its customers' routes to everyone, and other
// routes to its customers only. It elects a customer's route over a peer's over
// a provider's, then the shortest, then the one with the lowest next hop.
package route

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
)

// Type is what a route's first hop is to the AS that holds it. Greater is preferred.
type Type uint8

// The types of route.
const (
	None Type = iota // there is no route
	Provider
	Peer
	Customer
	Self // the AS is the destination
)

// String is the type's name in lower case.
func (t Type) String() string {
	if t > Self {
		return "invalid"
	}
	return [...]string{"none", "provider", "peer", "customer", "self"}[t]
}

// Route is an AS's elected route. The zero Route is no route. Length counts
// links. NextHop means nothing for the types None and Self.
type Route struct {
	Type    Type
	Length  int32
	NextHop asgraph.Node
}

// Router answers queries on one graph. It need not be safe for concurrent use.
type Router interface {
	// Routes returns each AS's route to dest, by node. The slice is valid until
	// the next call.
	Routes(dest asgraph.Node) []Route
}

// TypesOnly marks a Router whose routes have only their Type right.
type TypesOnly interface {
	Router
	TypesOnly()
}

// Factory makes a Router for a graph that has no customer cycle. Each has memory of its own.
type Factory func(g *asgraph.Graph) Router

// Impls lists the implementations, the default first.
func Impls() []algos.Impl[Factory] {
	linear, heaped, perAS := algos.Linear("O(V+E)"), algos.Linear("O((V+E) log V)"), algos.Linear("O(V)")
	impls := []algos.Impl[Factory]{
		{
			Name:   "sweep",
			About:  "one pass down the hierarchy, on the widest kernel this CPU has",
			Time:   linear,
			Memory: linear,
			New:    NewSweep,
		},
	}
	for _, k := range kernels()[1:] {
		impls = append(
			impls,
			algos.Impl[Factory]{
				Name:      "sweep-" + k.name,
				About:     "sweep on the " + k.about + " kernel",
				Time:      linear,
				Memory:    linear,
				New:       k.newSweep,
				VariantOf: "sweep",
			},
		)
	}
	return append(impls, []algos.Impl[Factory]{
		{Name: "fifo", About: "three FIFO queues, one per route type", Time: linear, Memory: perAS, New: NewFIFO},
		{Name: "heap", About: "Dijkstra on an indexed binary heap", Time: heaped, Memory: perAS, New: newHeap},
		{Name: "fibheap", About: "Dijkstra on a Fibonacci heap", Time: algos.Linear("O(E + V log V)"), Memory: perAS, New: newFibHeap},
		{Name: "threeheaps", About: "label-correcting, one heap per route type", Time: heaped, Memory: perAS, New: newThreeHeaps},
		{
			Name:   "fifo-early",
			About:  "types only: fifo, stopping at the first provider route",
			Time:   linear,
			Memory: perAS,
			New:    newFIFOEarly,
		},
		{
			Name:   "heap-early",
			About:  "types only: heap, stopping at the first provider route",
			Time:   heaped,
			Memory: perAS,
			New:    newHeapEarly,
		},
	}...)
}
