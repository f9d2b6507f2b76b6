package main

import (
	"iter"
	"net"
	"net/netip"

	"github.com/yl2chen/cidranger"

	"github.com/routebench/routebench/algos/lookup"
)

// ranger ignores cidranger's errors, which are all for addresses that are not valid.
type ranger struct{ trie cidranger.Ranger }

type rangerEntry lookup.Route

func (e rangerEntry) Network() net.IPNet {
	return net.IPNet{IP: e.Prefix.Addr().AsSlice(), Mask: net.CIDRMask(e.Prefix.Bits(), e.Prefix.Addr().BitLen())}
}

func newRanger() lookup.Table { return ranger{cidranger.NewPCTrieRanger()} }

func (t ranger) Insert(p netip.Prefix, hop lookup.Hop) { _ = t.trie.Insert(rangerEntry{p, hop}) }

func (t ranger) Delete(p netip.Prefix) bool {
	old, _ := t.trie.Remove(rangerEntry{Prefix: p}.Network())
	return old != nil
}

func (t ranger) Lookup(a netip.Addr) (lookup.Hop, bool) {
	shortestFirst, _ := t.trie.ContainingNetworks(a.AsSlice())
	if len(shortestFirst) == 0 {
		return 0, false
	}
	return shortestFirst[len(shortestFirst)-1].(rangerEntry).Hop, true
}

func (t ranger) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	routes := make(map[netip.Prefix]lookup.Hop)
	for _, family := range []*net.IPNet{cidranger.AllIPv4, cidranger.AllIPv6} {
		entries, _ := t.trie.CoveredNetworks(*family)
		for _, e := range entries {
			routes[e.(rangerEntry).Prefix] = e.(rangerEntry).Hop
		}
	}
	return inOrder(routes)
}
