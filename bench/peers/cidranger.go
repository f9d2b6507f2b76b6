package main

import (
	"net"
	"net/netip"

	"github.com/yl2chen/cidranger"

	"github.com/routebench/routebench/algos/lookup"
)

// ranger ignores cidranger's errors, which are all for addresses that are not valid.
type ranger struct{ trie cidranger.Ranger }

type rangerEntry lookup.Route

func (e rangerEntry) Network() net.IPNet { return *ipNet(e.Prefix) }

func newRanger() ranger { return ranger{cidranger.NewPCTrieRanger()} }

func (t ranger) Insert(p netip.Prefix, hop lookup.Hop) { _ = t.trie.Insert(rangerEntry{p, hop}) }

func (t ranger) Delete(p netip.Prefix) bool {
	old, _ := t.trie.Remove(*ipNet(p))
	return old != nil
}

func (t ranger) Lookup(a netip.Addr) (lookup.Hop, bool) {
	shortestFirst, _ := t.trie.ContainingNetworks(a.AsSlice())
	if len(shortestFirst) == 0 {
		return 0, false
	}
	return shortestFirst[len(shortestFirst)-1].(rangerEntry).Hop, true
}
