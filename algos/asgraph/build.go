package asgraph

import (
	"errors"
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/sys/memory"
)

const maxASes, millionLinks = 10_000_000, 50

var errTooManyASes = errors.New("more than 10 million ASes, which is the limit")

// New builds a graph from links, and from any further ASes that have none. A
// link listed twice is one link. A self-link is an error, and so is a pair with
// two different relationships.
func New(links []Link, ases ...ASN) (*Graph, error) {
	b := newBuilder()
	for _, asn := range ases {
		b.intern(asn)
	}
	for _, l := range links {
		code := -1
		if l.Peer {
			code = 0
		}
		if err := b.add(l.A, l.B, code); err != nil {
			return nil, err
		}
	}
	g, clash := b.graph(meanings[CAIDA])
	if clash != nil {
		return nil, fmt.Errorf("two relationships for one pair: %v, but %v", links[clash[0]], links[clash[1]])
	}
	return g, nil
}

// A listing is a link as listed: two ids of 24 bits and a relationship code. At
// eight bytes each, the most that a file may hold fit in 400 MB.
type listing uint64

func (l listing) ends() (a, b int32) { return int32(l >> 32), int32(l>>8) & (1<<24 - 1) }
func (l listing) code() int          { return int(int8(l)) }

// builder gathers links before their codes' meaning is known.
type builder struct {
	// pages have each AS's id plus one. The few AS numbers past them have their ids in rare.
	pages    []*[pageSize]int32
	rare     map[ASN]int32
	asns     []ASN // by id, which is the order of first mention
	listings chunks.List[listing]
	quota    memory.Quota
}

// The registries give out low AS numbers, in blocks. A generated graph numbers its ASes from 1, and stays below pagedASNs too.
const pagedASNs, pageSize = 1 << 24, 1 << 10

func newBuilder() *builder {
	return &builder{quota: memory.Quota{Millions: millionLinks, Things: "links between up to 10 million ASes"}}
}

// intern gives an AS's id, and a new one at its first mention.
func (b *builder) intern(asn ASN) int32 {
	if asn >= pagedASNs {
		return b.internRare(asn)
	}
	if missing := int(asn/pageSize) + 1 - len(b.pages); missing > 0 {
		b.pages = append(b.pages, make([]*[pageSize]int32, missing)...)
	}
	page := &b.pages[asn/pageSize]
	if *page == nil {
		*page = new([pageSize]int32)
	}
	entry := &(*page)[asn%pageSize]
	if *entry == 0 {
		b.asns = append(b.asns, asn)
		*entry = int32(len(b.asns))
	}
	return *entry - 1
}

func (b *builder) internRare(asn ASN) int32 {
	id, known := b.rare[asn]
	if !known {
		if b.rare == nil {
			b.rare = make(map[ASN]int32)
		}
		id = int32(len(b.asns))
		b.rare[asn] = id
		b.asns = append(b.asns, asn)
	}
	return id
}

func (b *builder) add(from, to ASN, code int) error {
	if from == to {
		return fmt.Errorf("AS%d is linked to itself", from)
	}
	b.listings.Append(listing(b.intern(from))<<32 | listing(b.intern(to))<<8 | listing(uint8(code)))
	if len(b.asns) > maxASes {
		return errTooManyASes
	}
	return b.quota.Add()
}

// An arc is one end's view of a link: the neighbour and its role.
type arc uint32

func makeArc(to Node, r role) arc { return arc(to)<<2 | arc(r) }
func (a arc) to() Node            { return Node(a >> 2) }
func (a arc) role() role          { return role(a & 3) }

// graph builds the adjacency arrays by counting sorts, in linear time. If two
// listings disagree it returns their indexes instead.
func (b *builder) graph(m meaning) (*Graph, *[2]int) {
	g := &Graph{asns: slices.Clone(b.asns)}
	slices.Sort(g.asns)
	nodes := make([]Node, len(g.asns))
	for v, asn := range g.asns {
		nodes[b.intern(asn)] = Node(v)
	}
	starts, arcs := b.arcs(m, nodes)

	// Drop repeats, and count each node's neighbours by role.
	g.starts = make([]int32, int(roles)*g.Len()+2)
	lastSeen := make([]arc, g.Len()) // from which node, plus one, and in which role
	const repeat = ^arc(0)
	for v := range Node(g.Len()) {
		for i := starts[v]; i < starts[v+1]; i++ {
			a := arcs[i]
			switch seen := lastSeen[a.to()]; {
			case seen.to() != v+1:
				lastSeen[a.to()] = makeArc(v+1, a.role())
				g.starts[int(roles)*int(v)+int(a.role())+2]++
			case seen.role() == a.role():
				arcs[i] = repeat
			default:
				return nil, b.clash(m, b.intern(g.asns[v]), b.intern(g.asns[a.to()]))
			}
		}
	}
	accumulate(g.starts)

	// Each node enters itself in its neighbours' lists, which thus come out sorted.
	g.neighbors = make([]Node, g.starts[len(g.starts)-1])
	for v := range Node(g.Len()) {
		for _, a := range arcs[starts[v]:starts[v+1]] {
			if a != repeat {
				next := &g.starts[int(roles)*int(a.to())+int(a.role().opposite())+1]
				g.neighbors[*next] = v
				*next++
			}
		}
	}
	return g, nil
}

// arcs lists both directions of every listing, grouped by node.
func (b *builder) arcs(m meaning, nodes []Node) (starts []int32, arcs []arc) {
	starts = make([]int32, len(nodes)+2)
	for i := range b.listings.Len() {
		if l := b.listings.At(i); m.of(l.code()) != dropped {
			from, to := l.ends()
			starts[nodes[from]+2]++
			starts[nodes[to]+2]++
		}
	}
	accumulate(starts)
	arcs = make([]arc, starts[len(starts)-1])
	put := func(from, to Node, r role) {
		arcs[starts[from+1]] = makeArc(to, r)
		starts[from+1]++
	}
	for i := range b.listings.Len() {
		l := b.listings.At(i)
		if r := m.of(l.code()); r != dropped {
			from, to := l.ends()
			put(nodes[from], nodes[to], r)
			put(nodes[to], nodes[from], r.opposite())
		}
	}
	return starts, arcs
}

func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

// clash finds the first two listings that disagree about the ASes with ids x and y.
func (b *builder) clash(m meaning, x, y int32) *[2]int {
	first, firstRole := -1, dropped
	for i := range b.listings.Len() {
		l := b.listings.At(i)
		from, to := l.ends()
		r := m.of(l.code())
		if r == dropped || (from != x || to != y) && (from != y || to != x) {
			continue
		}
		if from == y {
			r = r.opposite()
		}
		if first < 0 {
			first, firstRole = i, r
		} else if r != firstRole {
			return &[2]int{first, i}
		}
	}
	return &[2]int{first, first}
}
