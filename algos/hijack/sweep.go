package hijack

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/internal/hierarchy"
)

// sweep is route's sweep with one bit more: customer and peer routes come from a search, and provider
// routes from one pass down the hierarchy. The bit says that a route is the attacker's, and filters.go
// explains why that is all that the filters need. O(V+E).
//
// A route is one word, so that the better of two is their minimum:
//
//	bit 31           no route
//	bit 30           a peer's route
//	from hopBits+1   the length
//	from bit 1       the next hop
//	bit 0            the attacker's
type sweep struct {
	*hierarchy.Layout
	refusals
	g *asgraph.Graph
	// tables are the routes to the prefix, and to the longer one. The scenario uses the first few.
	tables   [2]table
	used     int
	outcomes []Outcome

	// offers has, by slot, what each AS offers its customers, and then the best that each was offered.
	offers []choice
	// fixed has, by slot, the offers of the ASes with a customer or peer route. held has those routes, by AS.
	fixed, held []uint32
}

// A choice is the best of some routes, and the best of the honest ones among them.
type choice = [2]uint32

// A table is every AS's route to one prefix.
type table struct {
	routes []uint32
	// origins are the paths that were announced, each from its announcer on.
	origins [][]asgraph.Node
	// reached lists the announcers and the ASes with a customer or peer route, each after its next hop.
	reached []asgraph.Node
}

const (
	noRoute   = 1 << 31
	fromPeer  = 1 << 30
	attackers = 1
	// A leaked path may be twice as long as any other, which takes one more of the bits between those.
	lengthAndHopBits = 28
)

// NewSweep returns the fastest Simulator.
func NewSweep(g *asgraph.Graph) Simulator {
	l := hierarchy.LayOut(g, lengthAndHopBits, g.Len())
	if l == nil { // its ASes times its depth exceed some 30 million, so an offer does not fit a word
		return newPlain(g)
	}
	words := g.Len()/64 + 1
	s := &sweep{
		Layout: l, g: g,
		refusals: refusals{make(Set, words), make(Set, words)},
		outcomes: make([]Outcome, g.Len()),
		offers:   slices.Repeat([]choice{{noRoute, noRoute}}, 2*len(l.Nodes)),
		fixed:    slices.Repeat([]uint32{noRoute}, len(l.Nodes)),
		held:     slices.Repeat([]uint32{noRoute}, g.Len()),
	}
	for i := range s.tables {
		s.tables[i] = table{routes: make([]uint32, g.Len()), reached: make([]asgraph.Node, g.Len()+1)}
	}
	return s
}

func (s *sweep) Simulate(sc Scenario) []Outcome {
	victims, bogus := []asgraph.Node{sc.Victim}, []asgraph.Node{sc.Attacker}
	prefix, subprefix := &s.tables[0], &s.tables[1]
	s.used = 1
	switch sc.Kind {
	case ForgedOrigin:
		bogus = append(bogus, sc.Victim)
	case Leak:
		bogus = s.honestPath(sc.Attacker, sc.Victim)
	}
	s.decide(s.g, sc, bogus)
	switch sc.Kind {
	case Subprefix:
		s.spread(prefix, victims, nil)
		s.spread(subprefix, nil, bogus)
		s.used = 2
	case NonRouted:
		s.spread(prefix, nil, bogus)
	default:
		s.spread(prefix, victims, bogus)
	}

	if sc.Kind == Subprefix || sc.Kind == NonRouted { // where the victim may pass the attacker's route on
		s.traceAll(sc)
		return s.outcomes
	}
	outcomes := s.outcomes[:len(prefix.routes)]
	for v, r := range prefix.routes {
		outcomes[v] = (Victim + Outcome(r&attackers)) & Outcome(r/noRoute-1)
	}
	outcomes[sc.Attacker] = Attacker
	return outcomes
}

func (s *sweep) hopMask() uint32 { return 1<<(s.HopBits+1) - 1 - attackers }

// nextHop is node 0 for no route.
func (s *sweep) nextHop(r uint32) asgraph.Node { return asgraph.Node(r & s.hopMask() >> 1) }

// traceAll gives each AS the outcome of its next hop, by the most specific table first.
func (s *sweep) traceAll(sc Scenario) {
	outcomes, hopMask := s.outcomes, s.hopMask()
	clear(outcomes)
	outcomes[sc.Victim], outcomes[sc.Attacker] = Victim, Attacker
	for _, t := range slices.Backward(s.tables[:s.used]) {
		follow := func(v asgraph.Node) { // without a branch, which would be a guess
			r, own := t.routes[v], outcomes[v]
			open := Outcome((uint32(own)-1)>>8) & Outcome(r/noRoute-1)
			outcomes[v] = own | outcomes[r&hopMask>>1]&open
		}
		for _, v := range t.reached {
			follow(v)
		}
		for _, v := range s.Transit {
			follow(v)
		}
		for v := range asgraph.Node(len(outcomes)) {
			follow(v)
		}
	}
}

func (s *sweep) Path(v asgraph.Node) []asgraph.Node {
	t := &s.tables[s.used-1]
	if t.routes[v] == noRoute {
		t = &s.tables[0]
	}
	return s.pathIn(t, v, func(v asgraph.Node) uint32 { return t.routes[v] })
}

func (s *sweep) pathIn(t *table, v asgraph.Node, routeOf func(asgraph.Node) uint32) (path []asgraph.Node) {
	for ; routeOf(v) != noRoute; v = s.nextHop(routeOf(v)) {
		if i := slices.IndexFunc(t.origins, func(origin []asgraph.Node) bool { return origin[0] == v }); i >= 0 {
			return append(path, t.origins[i]...)
		}
		path = append(path, v)
	}
	return nil
}
