package qos

import (
	"cmp"
	"slices"
	"sort"
)

// A splitter works out each AS's states, and what is on offer in each.
type splitter struct {
	elements []Element
	// sorted has the elements by transit, entry, exit and cost.
	sorted, first []int32
	// onward has the ASes that each has a link to: those that it names as an exit, and
	// those that name it as an entry.
	onward  [][]AS
	entered []int // how many have a link to each
	scratch []offer
}

type offer struct {
	exit    AS
	element int32
}

func newSplitter(a *Alliance) *splitter {
	s := &splitter{elements: a.Elements, onward: make([][]AS, len(a.Names)), entered: make([]int, len(a.Names))}
	s.sorted, s.first = groupBy(len(a.Elements), len(a.Names), func(i int) int32 { return a.Elements[i].Transit })
	namedBy := slices.Repeat([]AS{Anyone}, len(a.Names))
	for v := range AS(len(a.Names)) {
		sold := s.sorted[s.first[v]:s.first[v+1]]
		slices.SortFunc(sold, func(i, j int32) int {
			p, q := &a.Elements[i], &a.Elements[j]
			return cmp.Or(int(p.Entry-q.Entry), int(p.Exit-q.Exit), cmp.Compare(p.Cost, q.Cost), int(i-j))
		})
		entry := Anyone
		for _, i := range sold {
			e := &a.Elements[i]
			if namedBy[e.Exit] != v {
				namedBy[e.Exit] = v
				s.onward[v] = append(s.onward[v], e.Exit)
			}
			if e.Entry != entry {
				entry = e.Entry
				s.onward[e.Entry] = append(s.onward[e.Entry], v)
			}
		}
	}
	for v, onward := range s.onward {
		slices.Sort(onward)
		s.onward[v] = slices.Compact(onward)
		for _, w := range s.onward[v] {
			s.entered[w]++
		}
	}
	return s
}

// sold lists v's elements for exactly one entry.
func (s *splitter) sold(v, entry AS) []int32 {
	all := s.sorted[s.first[v]:s.first[v+1]]
	from := func(entry AS) int {
		return sort.Search(len(all), func(i int) bool { return s.elements[all[i]].Entry >= entry })
	}
	return all[from(entry):from(entry+1)]
}

// entries lists v's states, by the entry that each stands for. The first is Anyone, for traffic that starts at v.
// Traffic from a neighbour with no elements of its own can share that state, unless starting at v offers a free
// first hop that transit must not get. Then it has a second state, also Anyone. The rest are the neighbours that
// have elements of their own.
func (s *splitter) entries(v AS) []AS {
	entries := []AS{Anyone}
	for _, i := range s.sorted[s.first[v]:s.first[v+1]] {
		if entry := s.elements[i].Entry; entry != entries[len(entries)-1] {
			entries = append(entries, entry)
		}
	}
	if s.entered[v] >= len(entries) && slices.ContainsFunc(s.offers(v, Anyone, true), func(o offer) bool { return o.element == Free }) {
		return slices.Insert(entries, 0, Anyone)
	}
	return entries
}

// offers lists what traffic at v can take, by exit and cost: the elements for its entry, and toward any other exit
// those for Anyone, or at the start a free hop. It is valid until the next call.
func (s *splitter) offers(v, entry AS, start bool) []offer {
	offers := s.scratch[:0]
	for _, i := range s.sold(v, entry) {
		offers = append(offers, offer{s.elements[i].Exit, i})
	}
	byExit, own := func(a, b offer) int { return int(a.exit - b.exit) }, len(offers)
	unlessOwn := func(o offer) {
		if _, found := slices.BinarySearchFunc(offers[:own], o, byExit); !found {
			offers = append(offers, o)
		}
	}
	if start {
		for _, exit := range s.onward[v] {
			unlessOwn(offer{exit, Free})
		}
	} else if entry != Anyone {
		for _, i := range s.sold(v, Anyone) {
			unlessOwn(offer{s.elements[i].Exit, i})
		}
	}
	if len(offers) > own {
		slices.SortStableFunc(offers, byExit)
	}
	s.scratch = offers
	return offers
}
