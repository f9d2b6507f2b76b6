// Peers is routebench with other people's forwarding tables ranked among its own.
// It uses only the public API, and so shows how to bring an implementation of yours.
//
//	go run . run lookup table.txt
package main

import (
	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
)

var peers = []algos.Impl[lookup.Factory]{
	{Name: "bart.Fast", About: "github.com/gaissmai/bart, tuned for speed", New: newBartFast},
	{Name: "bart.Table", About: "github.com/gaissmai/bart, popcount-compressed", New: newBartTable},
	{Name: "art", About: "tailscale.com/net/art, with a map beside it for listing", New: newART},
	{Name: "cidranger", About: "github.com/yl2chen/cidranger, a path-compressed trie", New: newRanger},
}

func main() { routebench.Main(routebench.With(peers...)) }
