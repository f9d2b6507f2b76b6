package main

import (
	"net/netip"

	"tailscale.com/net/art"

	"github.com/routebench/routebench/algos/lookup"
)

// artTable's Insert and Delete are art's own. It cannot list its routes.
type artTable struct{ art.Table[lookup.Hop] }

func newART() *artTable { return new(artTable) }

func (t *artTable) Lookup(a netip.Addr) (lookup.Hop, bool) { return t.Get(a) }
