// Package model holds the reference models: slow programs that follow each
// problem's definition, and share no code with the implementations they judge.
package model

import (
	"math/rand/v2"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
)

// asPath is an announced path, from the announcing AS to the destination.
type asPath struct {
	as     asgraph.Node
	length int32
	rest   *asPath
}

func (p *asPath) contains(v asgraph.Node) bool {
	for ; p != nil; p = p.rest {
		if p.as == v {
			return true
		}
	}
	return false
}

// A session is one direction of a link.
type session struct {
	from, to asgraph.Node
	learned  route.Type // the type of the routes that to learns over it
	heard    *asPath    // the last announcement; nil after a withdrawal
	queued   bool
}

type speaker struct {
	in, out []*session
	elected *session
	kind    route.Type
	path    *asPath
}

// BGP is a network of BGP speakers that exchange messages in a random order.
type BGP struct {
	speakers []speaker
	sessions []session
	queue    []*session
	random   *rand.Rand
}

// NewBGP sets up the sessions of a graph that has no customer cycle. The seed
// orders the messages, and has no effect on the outcome.
func NewBGP(g *asgraph.Graph, seed uint64) *BGP {
	b := &BGP{speakers: make([]speaker, g.Len()), sessions: make([]session, 0, 2*g.NumLinks()), random: rand.New(rand.NewPCG(seed, 0))}
	open := func(from asgraph.Node, neighbors []asgraph.Node, learned route.Type) {
		for _, to := range neighbors {
			b.sessions = append(b.sessions, session{from: from, to: to, learned: learned})
			s := &b.sessions[len(b.sessions)-1]
			b.speakers[from].out, b.speakers[to].in = append(b.speakers[from].out, s), append(b.speakers[to].in, s)
		}
	}
	for v := range asgraph.Node(g.Len()) {
		open(v, g.Providers(v), route.Customer)
		open(v, g.Peers(v), route.Peer)
		open(v, g.Customers(v), route.Provider)
	}
	return b
}

// Routes lets dest announce itself, and delivers messages until none is left.
func (b *BGP) Routes(dest asgraph.Node) []route.Route {
	for i := range b.sessions {
		b.sessions[i].heard = nil
	}
	for v, s := range b.speakers {
		b.speakers[v] = speaker{in: s.in, out: s.out}
	}
	b.speakers[dest].kind, b.speakers[dest].path = route.Self, &asPath{as: dest}
	b.announce(dest)
	for len(b.queue) > 0 {
		i, last := b.random.IntN(len(b.queue)), len(b.queue)-1
		s := b.queue[i]
		b.queue[i], b.queue = b.queue[last], b.queue[:last]
		b.deliver(s)
	}
	routes := make([]route.Route, len(b.speakers))
	for v, s := range b.speakers {
		routes[v].Type = s.kind
		if s.elected != nil {
			routes[v].Length, routes[v].NextHop = s.path.length, s.elected.from
		}
	}
	return routes
}

// export is what the sender may tell the receiver now.
func (b *BGP) export(s *session) *asPath {
	sender := &b.speakers[s.from]
	if toCustomer := s.learned == route.Provider; toCustomer || sender.kind >= route.Customer {
		return sender.path
	}
	return nil
}

func (b *BGP) announce(v asgraph.Node) {
	for _, s := range b.speakers[v].out {
		if !s.queued && b.export(s) != s.heard {
			s.queued = true
			b.queue = append(b.queue, s)
		}
	}
}

func (b *BGP) deliver(s *session) {
	s.queued, s.heard = false, b.export(s)
	receiver := &b.speakers[s.to]
	if receiver.kind == route.Self {
		return
	}
	best, candidates := receiver.elected, []*session{s}
	if best == s { // the elected route changed, so all stand for election again
		best, candidates = nil, receiver.in
	}
	for _, c := range candidates {
		if c.heard != nil && (best == nil || preferred(c, best)) && !c.heard.contains(s.to) {
			best = c
		}
	}
	if best == receiver.elected && best != s {
		return
	}
	receiver.elected, receiver.kind, receiver.path = best, route.None, nil
	if best != nil {
		receiver.kind, receiver.path = best.learned, &asPath{s.to, best.heard.length + 1, best.heard}
	}
	b.announce(s.to)
}

func preferred(a, b *session) bool {
	if a.learned != b.learned {
		return a.learned > b.learned
	}
	if a.heard.length != b.heard.length {
		return a.heard.length < b.heard.length
	}
	return a.from < b.from
}
