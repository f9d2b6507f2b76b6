package gen

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// LargestAlliance is the most ASes whose elements stay within what qos.Read takes.
const LargestAlliance = 4000

// Alliance makes an alliance of n ASes, as AllianceFrom does from a generated graph.
func Alliance(n int, seed uint64) *qos.Alliance { return AllianceFrom(Graph(8*n, seed), n, seed) }

// AllianceFrom makes an alliance of the n best-connected ASes of a graph that hang
// together, or of fewer if there are no more.
//
// As in the paper, the mean degree is about the cube root of n. So only some links are
// kept: a spanning tree, and others at random. Each AS sells every direction between two
// neighbours. The distributions are ours: the higher an AS's degree, the lower its delays,
// and the higher its costs and capacities. A fast element also costs more than a slow one.
func AllianceFrom(g *asgraph.Graph, n int, seed uint64) *qos.Alliance {
	r := newRand(seed)
	members, neighbors := core(r, g, n)
	a := &qos.Alliance{Metrics: []string{"delay"}}
	for v, node := range members {
		a.Names = append(a.Names, strconv.FormatUint(uint64(g.ASN(node)), 10))
		slices.Sort(neighbors[v])
		size := math.Sqrt(float64(len(neighbors[v])))
		for _, entry := range neighbors[v] {
			for _, exit := range neighbors[v] {
				if entry == exit {
					continue
				}
				slow := 0.5 + r.Float64()
				a.Elements = append(a.Elements, qos.Element{
					Entry: entry, Transit: qos.AS(v), Exit: exit, Metrics: []float64{math.Ceil(40 * slow / size)},
					Cost: math.Ceil(10 * size * (0.5 + r.Float64()) / slow), Capacity: math.Ceil(10 * size * (0.5 + r.Float64())),
				})
			}
		}
	}
	return a
}

// core picks n well-connected ASes that hang together. It grows from the AS of the highest degree, always by the
// neighbour of the highest degree. One link of each newcomer joins the spanning tree, and the rest are spare.
func core(r *rand.Rand, g *asgraph.Graph, n int) (members []asgraph.Node, neighbors [][]qos.AS) {
	fewer := func(v asgraph.Node) int { return -len(g.Neighbors(v)) }
	var frontier pqueue.Heap[int]
	var first asgraph.Node
	for v := range asgraph.Node(g.Len()) {
		if fewer(v) < fewer(first) {
			first = v
		}
	}
	frontier.Push(first, 0)
	index, queued := make(map[asgraph.Node]qos.AS), map[asgraph.Node]bool{first: true}
	var spanning, spare [][2]qos.AS
	for len(members) < n && frontier.Len() > 0 {
		node, _ := frontier.Pop()
		var links [][2]qos.AS
		for _, w := range g.Neighbors(node) {
			if member, ok := index[w]; ok {
				links = append(links, [2]qos.AS{member, qos.AS(len(members))})
			} else if !queued[w] {
				queued[w] = true
				frontier.Push(w, fewer(w))
			}
		}
		r.Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
		spanning = append(spanning, links[:min(1, len(links))]...)
		spare = append(spare, links[min(1, len(links)):]...)
		index[node], members = qos.AS(len(members)), append(members, node)
	}
	r.Shuffle(len(spare), func(i, j int) { spare[i], spare[j] = spare[j], spare[i] })
	links, size := append(spanning, spare...), float64(len(members))
	neighbors = make([][]qos.AS, len(members))
	for _, l := range links[:min(len(links), max(len(spanning), int(size*math.Cbrt(size)/2)))] {
		neighbors[l[0]], neighbors[l[1]] = append(neighbors[l[0]], l[1]), append(neighbors[l[1]], l[0])
	}
	return members, neighbors
}

// Requests makes count requests, each to so many destinations that its source can reach.
// Each limit binds: it is a fifth more than the farthest destination needs at least.
// Where there are several metrics it is half as much again.
func Requests(n *qos.Network, count, destinations int, seed uint64) []qos.Request {
	const fifthMore, halfMore = 1.2, 1.5
	r, a, allowance := newRand(seed), n.Alliance(), fifthMore
	if len(a.Metrics) > 1 {
		allowance = halfMore
	}
	var requests []qos.Request
	for tries := 0; len(requests) < count && tries < 100*count; tries++ {
		request := qos.Request{From: r.Int32N(int32(len(a.Names)))}
		costs := n.Least(request.From, -1)
		for _, d := range r.Perm(len(a.Names)) {
			if d := qos.AS(d); d != request.From && costs[d] < math.Inf(1) && len(request.To) < destinations {
				request.To = append(request.To, d)
			}
		}
		if len(request.To) == 0 {
			continue
		}
		for m := range a.Metrics {
			least := n.Least(request.From, m)
			farthest := slices.MaxFunc(request.To, func(a, b qos.AS) int { return cmp.Compare(least[a], least[b]) })
			request.Limits = append(request.Limits, allowance*least[farthest])
		}
		requests = append(requests, request)
	}
	return requests
}
