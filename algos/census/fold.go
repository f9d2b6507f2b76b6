package census

import (
	"cmp"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// lists holds a list of nodes for each node.
type lists struct{ starts, nodes []int32 }

func (l lists) of(v int32) []int32 { return l.nodes[l.starts[v]:l.starts[v+1]] }

// folded is a graph laid out for sweeping. ASes with customers come first, each
// after its providers. Stubs with peers follow, then the other stubs. Twins,
// which are stubs with the same providers and peers, share one node.
type folded struct {
	transit int            // how many nodes have customers
	peered  int            // how many have customers or peers
	members []asgraph.Node // one of the ASes that each node stands for
	weights []uint32       // how many it stands for
	nodeOf  []int32        // by AS

	providers, peers, neighbors lists
}

func (f *folded) size() int { return len(f.members) }

// fold returns nil if g has a customer cycle. It calls meanwhile once all but the peers and
// neighbours are ready.
func fold(g *asgraph.Graph, o Options, meanwhile func(*folded)) *folded {
	var members, first []asgraph.Node
	var weight []uint32
	var acyclic bool
	o.both(func() { members, acyclic = transitInOrder(g) }, func() { first, weight = twins(g) })
	if !acyclic {
		return nil
	}
	peered, peerless := stubsInOrder(g, first, weight)
	f := &folded{transit: len(members), peered: len(members) + len(peered), nodeOf: make([]int32, g.Len())}
	members = slices.Concat(members, peered, peerless)
	f.members, f.weights = members, make([]uint32, len(members))
	listed := make([]int32, g.Len()) // an AS's node plus one, or 0 if a twin speaks for it
	for node, v := range members {
		f.weights[node], listed[v] = weight[v], int32(node)+1
	}
	for v := range f.nodeOf {
		f.nodeOf[v] = listed[first[v]] - 1
	}
	o.both(func() {
		f.providers = f.gather(listed, g.Providers)
		meanwhile(f)
	}, func() {
		f.peers = f.gather(listed, g.Peers)
		if o.wanted()[Unconstrained] {
			f.neighbors = f.gather(listed, g.Providers, g.Peers, g.Customers)
		}
	})
	return f
}

// stubsInOrder lists the first of each set of twins. Equal weights lie together to be counted
// together, and equal numbers of providers so that the sweep's inner loop is predictable.
func stubsInOrder(g *asgraph.Graph, first []asgraph.Node, weight []uint32) (peered, peerless []asgraph.Node) {
	// Whole numbers sort fastest, so a key has the weight, then the providers, then the AS.
	const nodeBits, providerBits = 32, 7
	keys := make([]uint64, 0, g.Len())
	for v := range asgraph.Node(g.Len()) {
		if first[v] == v && len(g.Customers(v)) == 0 {
			providers := min(len(g.Providers(v)), 1<<providerBits-1)
			keys = append(keys, (uint64(weight[v])<<providerBits|uint64(providers))<<nodeBits|uint64(v))
		}
	}
	slices.Sort(keys)
	for _, key := range keys {
		if v := asgraph.Node(key); len(g.Peers(v)) > 0 {
			peered = append(peered, v)
		} else {
			peerless = append(peerless, v)
		}
	}
	return peered, peerless
}

// transitInOrder lists the ASes that have customers, each after its providers.
func transitInOrder(g *asgraph.Graph) (order []asgraph.Node, acyclic bool) {
	waiting := make([]int32, g.Len())
	transit := 0
	for v := range asgraph.Node(g.Len()) {
		if len(g.Customers(v)) > 0 {
			transit++
			waiting[v] = int32(len(g.Providers(v)))
			if waiting[v] == 0 {
				order = append(order, v)
			}
		}
	}
	for done := 0; done < len(order); {
		level := order[done:]
		done = len(order)
		slices.SortFunc(level, func(a, b asgraph.Node) int {
			return cmp.Compare(len(g.Providers(a)), len(g.Providers(b)))
		})
		for _, v := range level {
			for _, c := range g.Customers(v) {
				waiting[c]--
				if waiting[c] == 0 {
					order = append(order, c)
				}
			}
		}
	}
	return order, len(order) == transit
}

// twins gives each AS the first of its twins, and each first the number of them.
func twins(g *asgraph.Graph) (first []asgraph.Node, weight []uint32) {
	const goldenRatio = 0x9e3779b97f4a7c15 // 2^64 over it, which mixes a product's bits into its top
	first, weight = make([]asgraph.Node, g.Len()), make([]uint32, g.Len())
	slots := make([]asgraph.Node, 2*g.Len()+1) // open addressing; an AS plus one
	for v := range asgraph.Node(g.Len()) {
		first[v] = v
		if len(g.Customers(v)) == 0 {
			hash := uint64(len(g.Peers(v)))
			for _, u := range g.Neighbors(v) {
				hash = (hash + uint64(u) + 1) * goldenRatio
			}
			i := (hash >> 32) * uint64(len(slots)) >> 32
			for ; slots[i] != 0; i = (i + 1) % uint64(len(slots)) {
				if u := slots[i] - 1; slices.Equal(g.Providers(u), g.Providers(v)) && slices.Equal(g.Peers(u), g.Peers(v)) {
					first[v] = u
					break
				}
			}
			slots[i] = first[v] + 1
		}
		weight[first[v]]++
	}
	return first, weight
}

// gather translates some of the graph's adjacency lists into nodes. A neighbour that a twin speaks for is written
// and then overwritten, which saves a branch.
func (f *folded) gather(listed []int32, parts ...func(asgraph.Node) []asgraph.Node) lists {
	most := 1
	for _, v := range f.members {
		for _, part := range parts {
			most += len(part(v))
		}
	}
	l := lists{make([]int32, f.size()+1), make([]int32, most)}
	size := int32(0)
	for node, v := range f.members {
		for _, part := range parts {
			for _, u := range part(v) {
				l.nodes[size] = listed[u] - 1
				size += min(listed[u], 1)
			}
		}
		l.starts[node+1] = size
	}
	return l
}
