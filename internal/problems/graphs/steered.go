package graphs

import (
	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos/asgraph"
)

// Steered is for the searches that change a generator's numbers: a list of links. Where there may be no cycle, the AS
// with the lower number is the provider.
func Steered(cycles bool) *rapid.Generator[Case] {
	ases, peers := rapid.Uint16(), rapid.UintRange(0, 1)
	link := rapid.Custom(func(t *rapid.T) asgraph.Link {
		l := asgraph.Link{A: 1 + asgraph.ASN(ases.Draw(t, "a")), B: 1 + asgraph.ASN(ases.Draw(t, "b")), Peer: peers.Draw(t, "peer") == 1}
		if !cycles && l.A > l.B {
			l.A, l.B = l.B, l.A
		}
		return l
	})
	return rapid.Map(rapid.SliceOf(link), func(links []asgraph.Link) Case { return Case{Graph: New(distinct(links))} })
}
