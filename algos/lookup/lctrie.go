package lookup

import (
	"iter"
	"net/netip"
	"slices"
)

// lcTrie is the level-compressed trie of Nilsson and Karlsson, 1999. It is built on
// the routes that cover no other. Each node skips the bits that all below it share,
// and branches on as many as leave at least half of its children in use. A leaf is
// only a candidate: a lookup checks it, and then the routes that cover it in turn.
//
// Changes take effect by a rebuild, in O(N log N), which the next read performs. So
// readers may share it only after Rebuild, and a writer must be alone.
type lcTrie struct {
	hops    map[prefix]Hop
	stale   bool
	nodes   []lcNode // the first are the roots
	entries []lcEntry
}

type lcNode struct {
	// first is the first child, or a leaf's entry, or noEntry.
	first int32
	// The node branches on width bits from position at. A leaf's width is 0.
	at, width uint8
}

type lcEntry struct {
	prefix
	hop   Hop
	cover int32 // the longest route that covers this one
}

const (
	noEntry      = -1
	widestLCNode = 20
)

func newLCTrie() Table { return &lcTrie{hops: make(map[prefix]Hop), stale: true} }

func (t *lcTrie) Insert(p netip.Prefix, hop Hop) {
	if p, ok := prefixOf(p); ok {
		t.hops[p], t.stale = hop, true
	}
}

func (t *lcTrie) Delete(public netip.Prefix) bool {
	p, ok := prefixOf(public)
	if _, found := t.hops[p]; !ok || !found {
		return false
	}
	delete(t.hops, p)
	t.stale = true
	return true
}

func (t *lcTrie) Lookup(a netip.Addr) (Hop, bool) {
	if e := t.longest(a); e != nil {
		return e.hop, true
	}
	return 0, false
}

func (t *lcTrie) Match(a netip.Addr) (Route, bool) {
	if e := t.longest(a); e != nil {
		return Route{e.public(), e.hop}, true
	}
	return Route{}, false
}

func (t *lcTrie) longest(a netip.Addr) *lcEntry {
	if t.stale {
		t.Rebuild()
	}
	k, family, ok := keyOf(a)
	n := t.nodes[family]
	for n.width != 0 {
		n = t.nodes[uint32(n.first)+k.take(uint(n.at), uint(n.width))]
	}
	for i := n.first; ok && i != noEntry; i = t.entries[i].cover {
		if t.entries[i].contains(k) {
			return &t.entries[i]
		}
	}
	return nil
}

func (t *lcTrie) Rebuild() {
	if !t.stale {
		return
	}
	t.entries, t.stale = make([]lcEntry, 0, len(t.hops)), false
	for p, hop := range t.hops {
		t.entries = append(t.entries, lcEntry{prefix: p, hop: hop})
	}
	slices.SortFunc(t.entries, func(a, b lcEntry) int { return a.compare(b.prefix) })

	var base [families][]int32
	for i := range int32(len(t.entries)) {
		e, cover := &t.entries[i], i-1
		for cover != noEntry && (t.entries[cover].family != e.family || !t.entries[cover].contains(e.key)) {
			cover = t.entries[cover].cover
		}
		e.cover = cover
		if cover != noEntry && cover == i-1 {
			base[e.family] = base[e.family][:len(base[e.family])-1]
		}
		base[e.family] = append(base[e.family], i)
	}
	t.nodes = []lcNode{{first: noEntry}, {first: noEntry}}
	for family, routes := range base {
		if len(routes) > 0 {
			root := t.build(routes)
			t.nodes[family] = root
		}
	}
}

// build makes the node for some sorted routes, none of which covers another.
func (t *lcTrie) build(routes []int32) lcNode {
	if len(routes) == 1 {
		return lcNode{first: routes[0]}
	}
	keyAt := func(i int) key { return t.entries[routes[i]].key }
	at := keyAt(0).common(keyAt(len(routes) - 1))
	width, first := t.width(routes, at), len(t.nodes)
	t.nodes = append(t.nodes, make([]lcNode, 1<<width)...)
	for way, from := uint32(0), 0; way < 1<<width; way++ {
		to := from
		for to < len(routes) && keyAt(to).take(at, width) == way {
			to++
		}
		var child lcNode
		switch {
		case to > from:
			child = t.build(routes[from:to])
		// An unused child borrows the neighbour that shares most bits with it.
		// Whatever route matches there covers that neighbour too.
		case from == len(routes) || from > 0 && keyAt(from-1).take(at, width)^way < keyAt(from).take(at, width)^way:
			child.first = routes[from-1]
		default:
			child.first = routes[from]
		}
		t.nodes[first+int(way)], from = child, to
	}
	return lcNode{int32(first), uint8(at), uint8(width)}
}

func (t *lcTrie) width(routes []int32, at uint) (width uint) {
	// Each bit on which two neighbours first differ puts one more child to use.
	var splits [widestLCNode + 1]int
	for i, r := range routes[1:] {
		splits[min(t.entries[r].common(t.entries[routes[i]].key)-at, widestLCNode)]++
	}
	for used, w := 1, uint(1); w <= widestLCNode && at+w <= 128; w++ {
		used += splits[w-1]
		if splits[w-1] > 0 && 2*used >= 1<<w {
			width = w
		}
	}
	return width
}

func (t *lcTrie) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		t.Rebuild()
		for _, e := range t.entries {
			if !yield(e.public(), e.hop) {
				return
			}
		}
	}
}

func (t *lcTrie) Size() Size {
	t.Rebuild()
	return Size{Nodes: len(t.nodes), LookupBytes: bytesOf(t.nodes) + bytesOf(t.entries)}
}
