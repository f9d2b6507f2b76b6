package hijack

import (
	"cmp"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// plain does what the definitions say. An AS's best offer can only come from a neighbour whose own
// route is better still, so ASes settle in order of preference, as in Dijkstra's algorithm.
type plain struct {
	Scenario
	g *asgraph.Graph
	// prefix and subprefix have each AS's route to the victim's prefix, and to the longer one inside it.
	prefix, subprefix []announcement
	outcomes          []Outcome
}

// An announcement is a route as an AS holds it. The zero one is no route.
type announcement struct {
	from route.Type
	// path goes from the AS that holds it to the origin.
	path []asgraph.Node
	// marked is set if it has the Only-to-Customer attribute, whose value is marker.
	marked bool
	marker asgraph.Node
}

func newPlain(g *asgraph.Graph) Simulator { return &plain{g: g} }

func (p *plain) Simulate(s Scenario) []Outcome {
	p.Scenario = s
	victims := announcement{path: []asgraph.Node{s.Victim}}
	attackers := announcement{path: []asgraph.Node{s.Attacker}}
	p.subprefix = make([]announcement, p.g.Len())
	switch s.Kind {
	case Prefix:
		p.prefix = p.propagate(victims, attackers)
	case Subprefix:
		p.prefix, p.subprefix = p.propagate(victims), p.propagate(attackers)
	case ForgedOrigin:
		p.prefix = p.propagate(victims, announcement{path: []asgraph.Node{s.Attacker, s.Victim}})
	case NonRouted:
		p.prefix = p.propagate(attackers)
	case Leak:
		p.prefix = p.propagate(victims)
		if leaked := p.prefix[s.Attacker]; leaked.path != nil {
			p.prefix = p.propagate(victims, leaked)
		}
	}
	p.outcomes = p.outcomes[:0]
	for v := range asgraph.Node(p.g.Len()) {
		p.outcomes = append(p.outcomes, p.trace(v))
	}
	return p.outcomes
}

func (p *plain) Path(v asgraph.Node) []asgraph.Node { return slices.Clone(p.mostSpecific(v)) }

func (p *plain) mostSpecific(v asgraph.Node) []asgraph.Node {
	if path := p.subprefix[v].path; path != nil {
		return path
	}
	return p.prefix[v].path
}

// trace follows an AS's traffic.
func (p *plain) trace(v asgraph.Node) Outcome {
	for v != p.Attacker && v != p.Victim {
		path := p.mostSpecific(v)
		if path == nil {
			return Disconnected
		}
		v = path[1]
	}
	if v == p.Attacker {
		return Attacker
	}
	return Victim
}

// propagate spreads the announcements of one prefix, and returns each AS's elected route.
func (p *plain) propagate(origins ...announcement) []announcement {
	held := make([]announcement, p.g.Len())
	queue := pqueue.NewIndexed[int64](p.g.Len())
	hold := func(v asgraph.Node, a announcement) {
		held[v] = a
		// An origin's route goes wherever a customer's does, and takes its turn among those.
		queue.Lower(v, int64(route.Customer-min(a.from, route.Customer))<<32|int64(len(a.path)))
	}
	for _, a := range origins {
		a.from = route.Self
		hold(a.path[0], a)
	}
	for queue.Len() > 0 {
		v, _ := queue.Pop()
		send := func(to []asgraph.Node, seenAs route.Type) {
			for _, u := range to {
				if !prefers(seenAs, held[v].path, held[u]) {
					continue
				}
				if a, accepted := p.receive(u, seenAs, p.markOnSending(held[v], seenAs)); accepted {
					hold(u, a)
				}
			}
		}
		if held[v].from >= route.Customer {
			send(p.g.Providers(v), route.Customer)
			send(p.g.Peers(v), route.Peer)
		}
		send(p.g.Customers(v), route.Provider)
	}
	return held
}

// prefers compares an offer with a held route: by type, then length, then next hop.
func prefers(from route.Type, offered []asgraph.Node, held announcement) bool {
	if from != held.from {
		return from > held.from
	}
	return cmp.Or(cmp.Compare(len(offered), len(held.path)-1), cmp.Compare(offered[0], held.path[1])) < 0
}

// markOnSending is RFC 9234's rule for routes to a customer or a peer. Its other rule, that a
// marked route goes to no provider or peer, binds only the leaker, who ignores it: an adopter drops
// any marked route from a customer, and so holds none that it could send that way.
func (p *plain) markOnSending(a announcement, seenAs route.Type) announcement {
	if sender := a.path[0]; p.OTC.Has(sender) && seenAs != route.Customer && !a.marked {
		a.marked, a.marker = true, sender
	}
	return a
}

// receive applies an AS's filters to a neighbour's announcement, and returns the route that it would hold.
func (p *plain) receive(u asgraph.Node, from route.Type, a announcement) (_ announcement, accepted bool) {
	neighbor, origin := a.path[0], a.path[len(a.path)-1]
	switch {
	case slices.Contains(a.path, u),
		p.ROV.Has(u) && origin == p.Attacker,
		p.ASPA.Has(u) && !p.passesASPA(a.path, from),
		p.OTC.Has(u) && a.marked && (from == route.Customer || from == route.Peer && a.marker != neighbor):
		return a, false
	case p.OTC.Has(u) && !a.marked && from != route.Customer:
		a.marked, a.marker = true, neighbor
	}
	a.from, a.path = from, slices.Concat([]asgraph.Node{u}, a.path)
	return a, true
}

// passesASPA requires that the path could be a ramp up from the origin, and if it comes from a
// provider also a ramp down to the neighbour, with at most one link between their tops.
func (p *plain) passesASPA(path []asgraph.Node, from route.Type) bool {
	n := len(path)
	ramp := func(at func(i int) asgraph.Node) int {
		for i := 1; i < n; i++ {
			if _, isProvider := slices.BinarySearch(p.g.Providers(at(i)), at(i+1)); p.ASPA.Has(at(i)) && !isProvider {
				return i
			}
		}
		return n
	}
	up := ramp(func(i int) asgraph.Node { return path[n-i] })
	if from != route.Provider {
		return up == n
	}
	down := ramp(func(i int) asgraph.Node { return path[i-1] })
	return up+down >= n
}
