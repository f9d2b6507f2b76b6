package props

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/verify/casefile"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
)

type graphCase = casefile.Graph

// graphRules has the cases of a problem on graphs, and lacks its judges. They have customer cycles only if cycles is set.
func graphRules[F any](count int, cycles bool) Rules[F, graphCase] {
	return Rules[F, graphCase]{
		Count:    count,
		ReadOnly: true,
		Small:    func(i, seed int) graphCase { return graphCase{Graph: smallGraph(i, seed, cycles)} },
		Large:    graphLadders(cycles),
		Decode:   func(data []byte) (graphCase, bool) { return decodeGraph(data, cycles) },
		Within:   graphWithin,
		Smaller:  graphShrinker(cycles),
		Size:     func(c graphCase) int { return c.Len() },
		Format:   func(c graphCase) string { return c.Text(asgraph.CAIDA) },
		Parse: func(text, name string) (graphCase, error) {
			c, err := casefile.ParseGraph(text, name)
			if err != nil || cycles {
				return c, err
			}
			if v, cyclic := reference.OwnProvider(c.Graph); cyclic {
				return c, fmt.Errorf("%s: AS%d is on a customer cycle, so this is no case of this problem", name, c.ASN(v))
			}
			return c, nil
		},
		Draw: func(c graphCase) []Edge { return sketchGraph(c.Graph) },
	}
}

// graphProgram is the Rules.ForProgram of a problem on graphs. The program has loaded the graph when judgeLoaded is called.
func graphProgram[F any](judgeLoaded func(Program, Dialogue, graphCase) error) func(Program, *Rules[F, graphCase]) {
	return func(p Program, rules *Rules[F, graphCase]) {
		rules.Format = func(c graphCase) string { return c.Text(p.GraphFormat) }
		rules.Within = func(c graphCase, limits algos.Limits) (graphCase, bool) { return graphWithin(linkedOnly(c), limits) }
		rules.Program = func(d Dialogue, c graphCase) error {
			if err := d.Load(outside.GraphText(c.Graph, p.GraphFormat), "txt"); err != nil {
				return err
			}
			return judgeLoaded(p, d, c)
		}
	}
}

func sketchGraph(g *asgraph.Graph) (edges []Edge) {
	for _, l := range g.Links() {
		edges = append(edges, Edge{From: fmt.Sprint("AS", l.A), To: fmt.Sprint("AS", l.B), Level: l.Peer})
	}
	return edges
}

// From the case firstWithoutLinks on, a few have only ASes.
const firstWithoutLinks, mostWithoutLinks = 100, 3

// newGraph is asgraph.New for links that are known to be valid.
func newGraph(links []asgraph.Link, isolated ...asgraph.ASN) *asgraph.Graph {
	g, err := asgraph.New(links, isolated...)
	if err != nil {
		panic("props: " + err.Error())
	}
	return g
}

func isCyclic(g *asgraph.Graph) bool {
	_, cyclic := reference.OwnProvider(g)
	return cyclic
}

// smallGraph now and then has no links at all, ASes without links, or awkward numbers.
func smallGraph(i, seed int, cycles bool) *asgraph.Graph {
	if ases := i - firstWithoutLinks; 0 <= ases && ases <= mostWithoutLinks {
		return newGraph(nil, []asgraph.ASN{1, 2, 3}[:ases]...)
	}
	r := newRand(seed)
	g := gen.SmallGraph(min(3+i/4, 6+i%9), cycles).Example(seed)
	if r.IntN(10) == 0 {
		g = newGraph(g.Links(), r.Uint32N(uint32(2*g.Len()+1)), r.Uint32N(uint32(2*g.Len()+1)))
	}
	if r.IntN(4) == 0 {
		numbers := awkwardNumbers(r, g.Len())
		g = renumbered(graphCase{Graph: g}, func(v asgraph.Node) asgraph.ASN { return numbers[v] }).Graph
	}
	return g
}

// awkwardNumbers picks n AS numbers around the ends of integer types. Many are equal in their low bits.
func awkwardNumbers(r *rand.Rand, n int) (numbers []asgraph.ASN) {
	for len(numbers) < n {
		asn := pick[asgraph.ASN](r, 0, 0, 1<<8, 1<<15, 1<<16, 1<<17, 1<<24, 1<<31) + r.Uint32N(4) - 1
		if !slices.Contains(numbers, asn) {
			numbers = append(numbers, asn)
		}
	}
	return numbers
}

// renumbered gives each node another AS number. No two may get the same.
func renumbered(c graphCase, number func(asgraph.Node) asgraph.ASN) graphCase {
	links := make([]asgraph.Link, 0, c.NumLinks())
	var isolated, to []asgraph.ASN
	for v := range asgraph.Node(c.Len()) {
		for _, u := range c.Customers(v) {
			links = append(links, asgraph.Link{A: number(v), B: number(u)})
		}
		for _, u := range c.Peers(v) {
			if v < u {
				links = append(links, asgraph.Link{A: number(v), B: number(u), Peer: true})
			}
		}
		if len(c.Neighbors(v)) == 0 {
			isolated = append(isolated, number(v))
		}
	}
	for _, v := range pinned(c) {
		to = append(to, number(v))
	}
	return graphCase{Graph: newGraph(links, isolated...), To: to, Queries: c.Queries}
}

func fromOne(v asgraph.Node) asgraph.ASN { return asgraph.ASN(v + 1) }

func isDense(g *asgraph.Graph) bool {
	return g.Len() == 0 || g.ASN(0) == 1 && int(g.ASN(asgraph.Node(g.Len()-1))) == g.Len()
}

// pinned lists the destinations that a case asks for, as far as it has them.
func pinned(c graphCase) (nodes []asgraph.Node) {
	for _, asn := range c.To {
		if v, ok := c.Node(asn); ok && !slices.Contains(nodes, v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// graphWithin numbers the ASes anew if it must, in the same order.
func graphWithin(c graphCase, limits algos.Limits) (graphCase, bool) {
	if judge.GraphBeyond(c.Graph, limits) == "" {
		return c, true
	}
	c = renumbered(c, fromOne)
	return c, judge.GraphBeyond(c.Graph, limits) == ""
}

// linkedOnly leaves out the ASes without links, which a file cannot hold. A graph without any
// link becomes one with a single link.
func linkedOnly(c graphCase) graphCase {
	if c.NumLinks() == 0 {
		c.Graph = newGraph([]asgraph.Link{{A: 1, B: 2}})
	} else if len(casefile.Isolated(c.Graph)) > 0 {
		c.Graph = newGraph(c.Links())
	}
	return c
}

// decodeGraph takes two bytes for a link: its ends, and in one bit whether they are peers.
func decodeGraph(data []byte, cycles bool) (graphCase, bool) {
	const ases, peering, mostLinks = 32, 0x80, 256
	var links []asgraph.Link
	for i := 0; i+1 < len(data) && len(links) < mostLinks; i += 2 {
		l := asgraph.Link{A: 1 + asgraph.ASN(data[i]%ases), B: 1 + asgraph.ASN(data[i+1]%ases), Peer: data[i] >= peering}
		links = append(links, l)
	}
	g := newGraph(distinct(links))
	return graphCase{Graph: g}, cycles || !isCyclic(g)
}

// distinct drops links from an AS to itself, and keeps the first link of each pair.
func distinct(links []asgraph.Link) []asgraph.Link {
	seen := make(map[[2]asgraph.ASN]bool)
	return slices.DeleteFunc(links, func(l asgraph.Link) bool {
		pair := [2]asgraph.ASN{min(l.A, l.B), max(l.A, l.B)}
		repeated := seen[pair]
		seen[pair] = true
		return repeated || l.A == l.B
	})
}

// mostMirrored bounds the graphs that are judged a second time under other numbers.
const mostMirrored = 1000

// mirrored numbers the ASes from 1 in the opposite order. Node v becomes node Len()-1-v.
func mirrored(c graphCase) graphCase {
	return renumbered(c, func(v asgraph.Node) asgraph.ASN { return asgraph.ASN(c.Len() - int(v)) })
}

const onceMirrored = "once the ASes are numbered from 1 in the opposite order"

// guarded adds the law that an implementation leaves its graph alone. A change is
// reported before anything else, since it would make nonsense of the reference.
func guarded(g *asgraph.Graph, use func() error) (err error) {
	restore := judge.GuardGraph(g)
	defer func() {
		if changed := restore(); changed != nil {
			_ = recover()
			err = changed
		}
	}()
	return use()
}

// judgeTwice is the judge of a problem whose implementations are functions of a graph. It asks
// about the case and its mirror image. The first answer is the caller's, and so must outlast the second.
func judgeTwice[A any](c graphCase, answer func(*asgraph.Graph) A, decide func(*asgraph.Graph) judge.Decision,
	check func(*asgraph.Graph, A, judge.Decision) error,
) error {
	var first A
	right := decide(c.Graph)
	err := guarded(c.Graph, func() error {
		first = answer(c.Graph)
		return check(c.Graph, first, right)
	})
	if err != nil || c.Len() > mostMirrored {
		return err
	}
	other := mirrored(c).Graph
	otherRight := decide(other)
	if err := guarded(other, func() error { return check(other, answer(other), otherRight) }); err != nil {
		return judge.When(err, onceMirrored)
	}
	return judge.When(check(c.Graph, first, right), "a later call overwrites its answer, and then")
}

// someNodes spreads at most n nodes evenly over g, from the first to the last.
func someNodes(g *asgraph.Graph, n int) []asgraph.Node {
	nodes := make([]asgraph.Node, min(n, g.Len()))
	for i := 1; i < len(nodes); i++ {
		nodes[i] = asgraph.Node(i * (g.Len() - 1) / (len(nodes) - 1))
	}
	return nodes
}

// destinations picks all of a small graph's ASes, up to most. Of a larger one it picks the
// case's own, and fewer others the larger it is.
func destinations(c graphCase, most int) []asgraph.Node {
	const routesToCompare = 100_000
	nodes := pinned(c)
	for _, v := range someNodes(c.Graph, min(most, max(2, routesToCompare/max(c.Len(), 1)))) {
		if !slices.Contains(nodes, v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}
