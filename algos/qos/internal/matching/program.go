// Package matching picks one route to each destination, so that together they form the cheapest
// tree. It is the second stage of RCOM (Secci, Rougier and Pattavina).
//
// Routes that share a link pay for it once, and no AS may be entered by two links. As an integer
// program, with x for routes and y for links:
//
//	minimise    Σ cost(l)·y(l)
//	such that   Σ x(r) = 1       over the routes r to each destination
//	            Σ x(r) ≤ y(l)    over those of one destination that use link l
//	            Σ y(l) ≤ 1       over the links l into each AS
package matching

import (
	"math"
	"slices"
)

// Link is what a step of a route buys. Steps with equal Links are paid for once.
type Link struct {
	Parent, Child, Element int32
	Cost                   float64
}

// Program is the routes to choose among. It numbers their links, ASes and uses from 0.
type Program struct {
	linkOfStep func(step int32) Link
	links      []link
	linkNumber map[Link]int32
	// into has the links into each AS that any route enters.
	into     [][]int32
	asNumber map[int32]int32
	// A use is a link as one destination may use it: one constraint of the second kind. uses has its link.
	uses   []int32
	routes [][]route // by destination
}

type link struct {
	into int32
	cost float64
}

// A route has, for each of its hops, the caller's step, the link and the use.
type route struct{ steps, links, uses []int32 }

const none = -1

var inf = math.Inf(1)

// New starts a program, whose routes will be lists of the caller's steps.
func New(linkOfStep func(step int32) Link) *Program {
	return &Program{linkOfStep: linkOfStep, linkNumber: make(map[Link]int32), asNumber: make(map[int32]int32)}
}

// intern numbers keys from next on, and reports whether this one is new.
func intern[K comparable](numbers map[K]int32, key K, next int) (number int32, fresh bool) {
	number, known := numbers[key]
	if !known {
		number = int32(next)
		numbers[key] = number
	}
	return number, !known
}

// AddDestination adds the routes to one more destination.
func (p *Program) AddDestination(routes [][]int32) {
	useNumber := make(map[int32]int32)
	added := make([]route, len(routes))
	for i, steps := range routes {
		r := route{steps: steps}
		for _, step := range steps {
			l := p.addLink(p.linkOfStep(step))
			use, fresh := intern(useNumber, l, len(p.uses))
			if fresh {
				p.uses = append(p.uses, l)
			}
			r.links = append(r.links, l)
			r.uses = append(r.uses, use)
		}
		added[i] = r
	}
	p.routes = append(p.routes, added)
}

func (p *Program) addLink(bought Link) int32 {
	v, fresh := intern(p.asNumber, bought.Child, len(p.into))
	if fresh {
		p.into = append(p.into, nil)
	}
	l, fresh := intern(p.linkNumber, bought, len(p.links))
	if fresh {
		p.links = append(p.links, link{into: v, cost: bought.Cost})
		p.into[v] = append(p.into[v], l)
	}
	return l
}

// LacksRoutes reports whether some destination has none.
func (p *Program) LacksRoutes() bool {
	return slices.ContainsFunc(p.routes, func(routes []route) bool { return len(routes) == 0 })
}
