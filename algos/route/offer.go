package route

import "github.com/routebench/routebench/algos/asgraph"

// consider lets an AS that holds r weigh an offer. It reports whether type or
// length improved, which is when the AS has something new to announce.
func (r *Route) consider(offer Route) bool {
	switch {
	case offer.Type < r.Type:
		return false
	case offer.Type > r.Type || offer.Length < r.Length:
		*r = offer
		return true
	case offer.Length == r.Length && offer.NextHop < r.NextHop:
		r.NextHop = offer.NextHop
	}
	return false
}

// rank orders routes by type, then length. The preferred route has the lower rank.
func (r Route) rank() uint32 { return uint32(Self-r.Type)<<28 | uint32(r.Length) }

// start forgets the last query and gives dest its own route.
func start(routes []Route, dest asgraph.Node) {
	clear(routes)
	routes[dest].Type = Self
}

// assumeProviders finishes a search that stopped early. On a commercially
// connected graph every AS has a route, so those left must have a provider's.
func assumeProviders(routes []Route) {
	for v := range routes {
		routes[v].Type = max(routes[v].Type, Provider)
	}
}
