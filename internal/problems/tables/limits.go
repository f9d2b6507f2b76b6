package tables

import (
	"fmt"
	"net/netip"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/judge"
)

// AddressWithin reports whether the limits allow an address.
func AddressWithin(a netip.Addr, limits algos.Limits) bool {
	ruledOut := limits.IPv4Only && a.Is6() || limits.IPv6Only && a.Is4() || limits.NoMapped && a.Is4In6() ||
		limits.NoZones && a.Zone() != ""
	return !ruledOut
}

// PrefixWithin reports whether the limits allow a prefix.
func PrefixWithin(p netip.Prefix, limits algos.Limits) bool {
	return AddressWithin(p.Addr(), limits) && (p.Bits() > 0 || !limits.NoDefaultRoute)
}

// Beyond says how a table breaks the limits, or returns "".
func Beyond(routes []lookup.Route, limits algos.Limits) string {
	for _, r := range routes {
		if !PrefixWithin(r.Prefix, limits) {
			return fmt.Sprint("the table has ", r.Prefix)
		}
		if limits.MaxHop > 0 && r.Hop > limits.MaxHop {
			return fmt.Sprint("the table has the hop ", r.Hop)
		}
	}
	return judge.SizeBeyond(len(routes), "routes", limits.MaxSize)
}

// TableWithin drops the changes that the limits rule out, and folds the hops into their range.
func TableWithin(c Case, limits algos.Limits) (Case, bool) {
	c.limits = limits
	if limits == (algos.Limits{}) {
		return c, true
	}
	var kept changeList
	additions := 0
	for _, change := range c.Changes {
		if !PrefixWithin(change.Prefix, limits) {
			continue
		}
		if limits.MaxHop > 0 && change.Hop > limits.MaxHop {
			change.Hop = limits.MaxHop - (change.Hop-limits.MaxHop-1)%limits.MaxHop
		}
		if !change.Delete {
			additions++
		}
		kept = append(kept, change)
	}
	return c.with(kept), len(kept) > 0 && judge.SizeBeyond(additions, "routes", limits.MaxSize) == ""
}
