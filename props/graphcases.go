package props

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/props/model"
)

// largeEvery is how rarely a case is large.
const largeEvery = 40

// graphCases draws mostly small graphs. The large ones take turns at the sizes
// where vectors of 32, 64 and 512 lanes end, and the lengths where a byte does.
func graphCases(count int, cycles bool) cases[*asgraph.Graph] {
	return cases[*asgraph.Graph]{
		count: count,
		draw: func(i, seed int) *asgraph.Graph {
			if i%largeEvery != largeEvery-1 {
				return gen.SmallGraph(min(3+i/4, 6+i%9), cycles).Example(seed)
			}
			jitter := int(uint(seed) % 3)
			switch turn := i / largeEvery % 10; turn {
			case 1:
				return gen.DeepGraph(256 + 20*jitter).Example(seed)
			case 6:
				return gen.DeepGraph(253 + jitter).Example(seed)
			default:
				return gen.WideGraph([]int{64, 0, 65, 127, 31, 63, 0, 64, 190, 511}[turn] + jitter).Example(seed)
			}
		},
		smaller: func(g *asgraph.Graph) iter.Seq[*asgraph.Graph] { return smallerGraphs(g, cycles) },
		size:    (*asgraph.Graph).Len,
		text:    func(g *asgraph.Graph) string { return graphText(g, asgraph.CAIDA) },
		parse: func(r io.Reader, name string) (*asgraph.Graph, error) {
			g, _, err := asgraph.Read(r, name, asgraph.ReadOptions{})
			if err == nil && !cycles && ownProvider(g) >= 0 {
				err = fmt.Errorf("%s: AS%d is on a customer cycle, so this is no case of this problem", name, g.ASN(ownProvider(g)))
			}
			return g, err
		},
		sketch: func(g *asgraph.Graph) (edges []Edge) {
			for _, l := range g.Links() {
				edges = append(edges, Edge{From: fmt.Sprint("AS", l.A), To: fmt.Sprint("AS", l.B), Level: l.Peer})
			}
			return edges
		},
	}
}

func graphText(g *asgraph.Graph, format asgraph.Format) string {
	var b strings.Builder
	_ = asgraph.Write(&b, g, format) // a Builder does not fail
	return b.String()
}

func (r *runner) graphFile(g *asgraph.Graph) string {
	return r.file("graph.txt", graphText(g, cmp.Or(r.GraphFormat, asgraph.CAIDA)))
}

// ownProvider finds an AS on a customer cycle, or returns -1.
func ownProvider(g *asgraph.Graph) asgraph.Node {
	for v := range asgraph.Node(g.Len()) {
		if model.OwnProvider(g, v) {
			return v
		}
	}
	return -1
}

// smallerGraphs drops ASes, drops links, merges ASes, and at last renumbers from 1.
func smallerGraphs(g *asgraph.Graph, cycles bool) iter.Seq[*asgraph.Graph] {
	return func(yield func(*asgraph.Graph) bool) {
		offer := func(links []asgraph.Link) bool {
			h, err := asgraph.New(links)
			return err != nil || len(links) == 0 || !cycles && ownProvider(h) >= 0 || yield(h)
		}
		links, ases := g.Links(), make([]asgraph.ASN, g.Len())
		for v := range ases {
			ases[v] = g.ASN(asgraph.Node(v))
		}
		for kept := range omissions(ases) {
			gone := func(asn asgraph.ASN) bool { _, found := slices.BinarySearch(kept, asn); return !found }
			if !offer(slices.DeleteFunc(slices.Clone(links), func(l asgraph.Link) bool { return gone(l.A) || gone(l.B) })) {
				return
			}
		}
		for kept := range omissions(links) {
			if !offer(kept) {
				return
			}
		}
		for _, from := range ases {
			for _, into := range ases {
				if from != into && !offer(renamed(links, func(asn asgraph.ASN) asgraph.ASN { return swapFor(asn, from, into) })) {
					return
				}
			}
		}
		if ases[0] != 1 || ases[len(ases)-1] != asgraph.ASN(len(ases)) {
			offer(renamed(links, func(asn asgraph.ASN) asgraph.ASN { return asgraph.ASN(slices.Index(ases, asn) + 1) }))
		}
	}
}

func swapFor(asn, from, into asgraph.ASN) asgraph.ASN {
	if asn == from {
		return into
	}
	return asn
}

// renamed renames the ends of links, and keeps the first link of each pair.
func renamed(links []asgraph.Link, rename func(asgraph.ASN) asgraph.ASN) (kept []asgraph.Link) {
	seen := make(map[[2]asgraph.ASN]bool)
	for _, l := range links {
		l.A, l.B = rename(l.A), rename(l.B)
		if pair := [2]asgraph.ASN{min(l.A, l.B), max(l.A, l.B)}; l.A != l.B && !seen[pair] {
			seen[pair], kept = true, append(kept, l)
		}
	}
	return kept
}

// mirrored numbers g's ASes in the opposite order, and lists its links so too.
// Node v becomes node g.Len()-1-v.
func mirrored(g *asgraph.Graph) *asgraph.Graph {
	links := renamed(g.Links(), func(asn asgraph.ASN) asgraph.ASN {
		v, _ := g.Node(asn)
		return asgraph.ASN(g.Len() - int(v))
	})
	slices.Reverse(links)
	h, _ := asgraph.New(links) // renaming one to one keeps a graph valid
	return h
}

// alsoMirrored adds the law that renumbering changes nothing, to a judge that
// knows the right answer on any graph.
func alsoMirrored[F any](judge func(F, *asgraph.Graph) *Failure) func(F, *asgraph.Graph) *Failure {
	return func(impl F, g *asgraph.Graph) *Failure {
		if failure := judge(impl, g); failure != nil {
			return failure
		}
		failure := judge(impl, mirrored(g))
		if failure != nil {
			failure.Difference = "once the ASes are numbered from 1 in the opposite order, " + failure.Difference
		}
		return failure
	}
}

// someNodes spreads at most n nodes evenly over g, from the first to the last.
func someNodes(g *asgraph.Graph, n int) []asgraph.Node {
	nodes := make([]asgraph.Node, min(n, g.Len()))
	for i := 1; i < len(nodes); i++ {
		nodes[i] = asgraph.Node(i * (g.Len() - 1) / (len(nodes) - 1))
	}
	return nodes
}
