package hijack

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/internal/hierarchy"
)

// passedOn is the offer that v makes of a route that it holds.
func (s *sweep) passedOn(held uint32, v asgraph.Node) uint32 {
	return (held&^fromPeer | s.hopMask()) + 2 | uint32(v)<<1
}

// spread fills a table from the victim's announcement and the attacker's. Either may be nil.
func (s *sweep) spread(t *table, honest, bogus []asgraph.Node) {
	s.climbAndCross(t, honest, bogus)
	s.descend()

	routes, offers, always := t.routes, s.offers, s.always
	for v, source := range s.Sources[:len(routes)] {
		routes[v] = offers[source][always.bit(uint32(v))]
	}
	for _, v := range t.reached {
		routes[v] = s.held[v]
	}
	s.forget(t)
}

func (s *sweep) forget(t *table) {
	for _, v := range t.reached {
		s.held[v], s.fixed[s.Slots[v]] = noRoute, noRoute
	}
}

// honestPath is the one that v elects while everyone behaves.
func (s *sweep) honestPath(v, victim asgraph.Node) []asgraph.Node {
	t := &s.tables[0]
	s.climbAndCross(t, []asgraph.Node{victim}, nil)
	defer s.forget(t)
	// Only the ASes above v matter, and those are few.
	known := make(map[asgraph.Node]uint32)
	var routeOf func(asgraph.Node) uint32
	routeOf = func(v asgraph.Node) uint32 {
		best, done := known[v]
		if !done {
			best = s.held[v]
			for _, provider := range s.g.Providers(v) {
				if s.held[v] == noRoute {
					best = min(best, s.passedOn(routeOf(provider), provider))
				}
			}
			known[v] = best
		}
		return best
	}
	return s.pathIn(t, v, routeOf)
}

// climbAndCross finds all customer routes, then all peer routes, and fixes their offers.
func (s *sweep) climbAndCross(t *table, honest, bogus []asgraph.Node) {
	t.origins, t.reached = t.origins[:0], t.reached[:cap(t.reached)]
	lengthShift := s.HopBits + 1
	var bogusWord uint32
	offerOf := func(v asgraph.Node) uint32 {
		if bogus != nil && v == bogus[0] {
			return s.passedOn(bogusWord, v)
		}
		return s.passedOn(s.held[v], v)
	}
	count := 0
	if honest != nil {
		t.origins = append(t.origins, honest)
		s.held[honest[0]], t.reached[0] = 0, honest[0]
		count++
	}
	waiting := bogus != nil
	if waiting {
		t.origins = append(t.origins, bogus)
		s.held[bogus[0]] = attackers // as if of length zero, so that nothing replaces it
		bogusWord = uint32(len(bogus)-1)<<lengthShift | attackers
	}

	// The queue is in order of length, so the attacker joins it when the shorter routes have left.
	for next := 0; next < count || waiting; next++ {
		if waiting && (next == count || s.held[t.reached[next]]>>lengthShift >= bogusWord>>lengthShift) {
			t.reached[count] = bogus[0]
			count++
			waiting = false
		}
		v := t.reached[next]
		count = s.announce(t.reached, count, s.g.Providers(v), offerOf(v))
	}
	for _, v := range t.reached[:count] {
		count = s.announce(t.reached, count, s.g.Peers(v), fromPeer|offerOf(v))
	}
	t.reached = t.reached[:count]
	for _, v := range t.reached {
		s.fixed[s.Slots[v]] = offerOf(v)
	}
}

// announce makes an offer, and adds to the count ASes in reached those that had no route.
func (s *sweep) announce(reached []asgraph.Node, count int, to []asgraph.Node, offer uint32) int {
	held, refusing := s.held, s.fromBelow
	for _, u := range to {
		refused := refusing.bit(uint32(u)) & offer & attackers
		before := held[u]
		after := min(before, offer|refused*noRoute)
		held[u], reached[count] = after, u
		count += int((before ^ after) / noRoute)
	}
	return count
}

// descend has each slot take the least of its providers' offers, and pass on what it elects.
func (s *sweep) descend() {
	const blockSize = hierarchy.BlockSize
	offers, offered, providers := s.offers, s.offers[len(s.Nodes):], s.Providers
	fixed, nodes, always, hopMask := s.fixed, s.Nodes, s.always, s.hopMask()
	for block, width := range s.Widths {
		lists, first := providers[:width*blockSize], (block+1)*blockSize
		providers = providers[len(lists):]
		for lane := range blockSize {
			best, bestHonest := uint32(noRoute), uint32(noRoute)
			for i := lane; i < len(lists); i += blockSize {
				offer := &offers[lists[i]]
				best, bestHonest = min(best, offer[0]), min(bestHonest, offer[1])
			}
			offered[first+lane] = choice{best, bestHonest}
		}
		if v := nodes[first]; s.Slots[v] == 0 { // stubs pass nothing on
			continue
		}
		for slot := first; slot < first+blockSize; slot++ {
			v := nodes[slot]
			offer := min((offered[slot][always.bit(v)]|hopMask)+2|v<<1, noRoute)
			if own := fixed[slot]; own != noRoute {
				offer = own
			}
			offers[slot] = choice{offer, min(offer|offer&attackers*noRoute, noRoute)}
		}
	}
}
