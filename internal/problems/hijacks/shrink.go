package hijacks

import (
	"iter"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Smaller drops scenarios, ASes, links and adopters.
func Smaller(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		for kept := range cases.Omissions(c.Scenarios) {
			if len(kept) > 0 && !yield(Case{Graph: c.Graph, Scenarios: kept}) {
				return
			}
		}
		for kept := range cases.Omissions(graphs.SomeNodes(c.Graph, c.Len())) {
			gone := func(asn asgraph.ASN) bool {
				v, _ := c.Node(asn)
				_, stays := slices.BinarySearch(kept, v)
				return !stays
			}
			links := slices.DeleteFunc(c.Links(), func(l asgraph.Link) bool { return gone(l.A) || gone(l.B) })
			if smaller := onLinks(c, links); len(links) < c.NumLinks() && !yield(smaller) {
				return
			}
		}
		for links := range cases.Omissions(c.Links()) {
			if !yield(onLinks(c, links)) {
				return
			}
		}
		for filter := range adoptersOf(&c.Scenarios[0]) {
			for kept := range cases.Omissions(Members(c.Graph, *adoptersOf(&c.Scenarios[0])[filter])) {
				scenarios := slices.Clone(c.Scenarios)
				set := adoptersOf(&scenarios[0])[filter]
				*set = nil
				for _, v := range kept {
					set.Add(v)
				}
				if !yield(Case{Graph: c.Graph, Scenarios: scenarios}) {
					return
				}
			}
		}
	}
}

func adoptersOf(s *hijack.Scenario) []*hijack.Set { return []*hijack.Set{&s.ROV, &s.ASPA, &s.OTC} }

// onLinks moves the scenarios to a graph of some links, which keeps the victims and the attackers.
func onLinks(c Case, links []asgraph.Link) Case {
	var parties []asgraph.ASN
	for _, s := range c.Scenarios {
		parties = append(parties, c.ASN(s.Victim), c.ASN(s.Attacker))
	}
	moved := Case{Graph: graphs.New(links, parties...), Scenarios: slices.Clone(c.Scenarios)}
	for i := range moved.Scenarios {
		s := &moved.Scenarios[i]
		s.Victim, _ = moved.Node(c.ASN(s.Victim))
		s.Attacker, _ = moved.Node(c.ASN(s.Attacker))
		for _, set := range adoptersOf(s) {
			members := Members(c.Graph, *set)
			*set = nil
			for _, old := range members {
				if v, stays := moved.Node(c.ASN(old)); stays {
					set.Add(v)
				}
			}
		}
	}
	return moved
}
