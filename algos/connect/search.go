package connect

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// search is the scratch memory of a valley-free search.
type search struct {
	g       *asgraph.Graph
	reached []bool
	queue   []asgraph.Node
}

func newSearch(g *asgraph.Graph) *search {
	return &search{g: g, reached: make([]bool, g.Len()), queue: make([]asgraph.Node, 0, g.Len())}
}

// missed returns an AS that no valley-free path joins to source, or -1. The
// search goes in the path's three phases, since an AS reached in an earlier
// phase can do all that it could in a later one.
func (s *search) missed(source asgraph.Node) asgraph.Node {
	clear(s.reached)
	s.reached[source] = true
	s.queue = append(s.queue[:0], source)
	for i := 0; i < len(s.queue); i++ { //nolint:intrange // the queue grows
		s.reach(s.g.Providers(s.queue[i]))
	}
	for _, v := range s.queue { // only those that the climb reached
		s.reach(s.g.Peers(v))
	}
	for i := 0; i < len(s.queue); i++ { //nolint:intrange // the queue grows
		s.reach(s.g.Customers(s.queue[i]))
	}
	if len(s.queue) == s.g.Len() {
		return -1
	}
	return asgraph.Node(slices.Index(s.reached, false))
}

func (s *search) reach(nodes []asgraph.Node) {
	for _, v := range nodes {
		if !s.reached[v] {
			s.reached[v] = true
			s.queue = append(s.queue, v)
		}
	}
}
