// Peers is routebench with other people's forwarding tables ranked among its own.
// It uses only the public API, and so shows how to bring an implementation of yours.
//
//	go run . run lookup table.txt
package main

import (
	"net"
	"net/netip"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
)

// asNetIP are the limits of a table that takes a net.IP, which cannot tell an IPv4-mapped address from IPv4.
var asNetIP = algos.Limits{NoMapped: true}

var peers = []algos.Impl[lookup.Factory]{
	{Name: "bart.Fast", About: "github.com/gaissmai/bart, tuned for speed", New: newBartFast},
	{Name: "bart.Table", About: "github.com/gaissmai/bart, popcount-compressed", New: newBartTable},
	{Name: "bart.Persist", About: "bart.Table, made live by its copy-on-write methods", New: newBartPersist},
	{Name: "art", About: "tailscale.com/net/art", New: lookup.Growing(newART), Assumes: algos.Limits{NoZones: true}},
	{Name: "cidranger", About: "github.com/yl2chen/cidranger, a path-compressed trie", New: lookup.Growing(newRanger), Assumes: asNetIP},
	{
		Name: "critbitgo", About: "github.com/k-sone/critbitgo, a crit-bit tree", New: lookup.Growing(newCritbit), Assumes: asNetIP,
		KnownWrong: "IPv4 and IPv6 routes in one tree disturb each other",
	},
}

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}

func main() { routebench.Main(routebench.With(peers...)) }
