package model

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
)

// NewHijack returns a Simulator that runs BGP. ASes wake in random order. Each reads its neighbours'
// latest messages, which are whole paths, filters them, elects one, and wakes its neighbours if that
// is news. That goes on until nothing changes.
func NewHijack(g *asgraph.Graph, seed uint64) hijack.Simulator {
	return &speakers{g: g, random: rand.New(rand.NewPCG(seed, 0))}
}

type speakers struct {
	hijack.Scenario
	g      *asgraph.Graph
	random *rand.Rand
	// specific and covering are the ASes' routes to the longer prefix, and to the victim's.
	specific, covering map[asgraph.Node]message
}

// What a neighbour is to the AS that hears from it. The lower is preferred.
const (
	itself = iota
	itsCustomer
	itsPeer
	itsProvider
)

// A message is a route. Its path goes from the origin to the AS that holds it.
type message struct {
	path    []asgraph.Node
	learned int
	// otc is the Only-to-Customer attribute's value, if it has one.
	otc []asgraph.Node
}

func (s *speakers) Simulate(scenario hijack.Scenario) []hijack.Outcome {
	s.Scenario, s.specific = scenario, nil
	v, a := s.Victim, s.Attacker
	own := func(path ...asgraph.Node) message { return message{path: path} }
	switch s.Kind {
	case hijack.Prefix:
		s.covering = s.converge(map[asgraph.Node]message{v: own(v), a: own(a)})
	case hijack.ForgedOrigin:
		s.covering = s.converge(map[asgraph.Node]message{v: own(v), a: own(v, a)})
	case hijack.NonRouted:
		s.covering = s.converge(map[asgraph.Node]message{a: own(a)})
	case hijack.Subprefix:
		s.covering = s.converge(map[asgraph.Node]message{v: own(v)})
		s.specific = s.converge(map[asgraph.Node]message{a: own(a)})
	case hijack.Leak:
		s.covering = s.converge(map[asgraph.Node]message{v: own(v)})
		if elected, ok := s.covering[a]; ok {
			elected.learned = itself
			s.covering = s.converge(map[asgraph.Node]message{v: own(v), a: elected})
		}
	}

	outcomes := make([]hijack.Outcome, s.g.Len())
	for source := range outcomes {
		at := asgraph.Node(source)
		for at != a && at != v && s.route(at) != nil {
			path := s.route(at)
			at = path[len(path)-2]
		}
		switch at {
		case a:
			outcomes[source] = hijack.Attacker
		case v:
			outcomes[source] = hijack.Victim
		}
	}
	return outcomes
}

func (s *speakers) route(v asgraph.Node) []asgraph.Node {
	if m, ok := s.specific[v]; ok {
		return m.path
	}
	return s.covering[v].path
}

func (s *speakers) Path(v asgraph.Node) []asgraph.Node { return reversed(s.route(v)) }

func reversed(path []asgraph.Node) []asgraph.Node {
	path = slices.Clone(path)
	slices.Reverse(path)
	return path
}

// converge starts from the origins' routes, and adds everyone else's.
func (s *speakers) converge(origins map[asgraph.Node]message) map[asgraph.Node]message {
	held := make([]message, s.g.Len())
	var waiting []asgraph.Node
	isWaiting := make([]bool, s.g.Len())
	change := func(v asgraph.Node, m message) {
		held[v] = m
		for _, u := range s.g.Neighbors(v) {
			if _, isOrigin := origins[u]; !isWaiting[u] && !isOrigin {
				isWaiting[u] = true
				waiting = append(waiting, u)
			}
		}
	}
	for _, v := range []asgraph.Node{s.Victim, s.Attacker} {
		change(v, origins[v])
	}
	for len(waiting) > 0 {
		round := waiting
		waiting = nil
		s.random.Shuffle(len(round), func(i, j int) { round[i], round[j] = round[j], round[i] })
		for _, v := range round {
			isWaiting[v] = false
			if m := s.elect(v, held); !slices.Equal(m.path, held[v].path) || !slices.Equal(m.otc, held[v].otc) {
				change(v, m)
			}
		}
	}
	routes := make(map[asgraph.Node]message)
	for v, m := range held {
		if m.path != nil {
			routes[asgraph.Node(v)] = m
		}
	}
	return routes
}

func (s *speakers) elect(v asgraph.Node, held []message) (best message) {
	for learned, neighbors := range [...][]asgraph.Node{itsCustomer: s.g.Customers(v), itsPeer: s.g.Peers(v), itsProvider: s.g.Providers(v)} {
		for _, u := range neighbors { // from the lowest, which wins a tie
			m, sent := s.export(u, held[u], learned)
			if sent && (best.path == nil || len(m.path) < len(best.path)) && s.accepts(v, m) {
				best = m
			}
		}
		if best.path != nil {
			if best.otc == nil && s.OTC.Has(v) && learned != itsCustomer {
				best.otc = best.path[len(best.path)-1:]
			}
			best.path = append(slices.Clip(best.path), v)
			return best
		}
	}
	return best
}

// export is what u says to a neighbour who sees it as its customer, its peer or its provider.
func (s *speakers) export(u asgraph.Node, m message, seenAs int) (_ message, sent bool) {
	upOrAcross := seenAs != itsProvider
	if m.path == nil || upOrAcross && m.learned != itself && (m.learned != itsCustomer || s.OTC.Has(u) && m.otc != nil) {
		return m, false
	}
	if s.OTC.Has(u) && m.otc == nil && seenAs != itsCustomer {
		m.otc = m.path[len(m.path)-1:]
	}
	m.learned = seenAs
	return m, true
}

func (s *speakers) accepts(v asgraph.Node, m message) bool {
	n := len(m.path)
	if slices.Contains(m.path, v) || s.ROV.Has(v) && m.path[0] == s.Attacker {
		return false
	}
	if s.OTC.Has(v) && m.otc != nil && (m.learned == itsCustomer || m.learned == itsPeer && m.otc[0] != m.path[n-1]) {
		return false
	}
	if !s.ASPA.Has(v) {
		return true
	}
	if m.learned == itsProvider {
		return s.ramp(m.path)+s.ramp(reversed(m.path)) >= n
	}
	return s.ramp(m.path) == n
}

// ramp is the first place, from 1, at which an AS has published that the next is not its provider, or else the last place.
func (s *speakers) ramp(path []asgraph.Node) int {
	for i, v := range path[:len(path)-1] {
		if s.ASPA.Has(v) && !slices.Contains(s.g.Providers(v), path[i+1]) {
			return i + 1
		}
	}
	return len(path)
}
