package main

import (
	"net/netip"

	"github.com/k-sone/critbitgo"

	"github.com/routebench/routebench/algos/lookup"
)

// critbit ignores critbitgo's errors, which are all for addresses that are not valid.
type critbit struct{ tree *critbitgo.Net }

func newCritbit() critbit { return critbit{critbitgo.NewNet()} }

func (t critbit) Insert(p netip.Prefix, hop lookup.Hop) { _ = t.tree.Add(ipNet(p), hop) }

func (t critbit) Delete(p netip.Prefix) bool {
	_, found, _ := t.tree.Delete(ipNet(p))
	return found
}

func (t critbit) Lookup(a netip.Addr) (lookup.Hop, bool) {
	_, value, _ := t.tree.MatchIP(a.AsSlice())
	hop, ok := value.(lookup.Hop)
	return hop, ok
}
