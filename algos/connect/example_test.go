package connect_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
)

func Example() {
	// A customer does not carry traffic between its providers.
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 3}, {A: 2, B: 3}})
	gap := connect.Tier1(g)
	fmt.Println(g.ASN(min(gap.From, gap.To)), "cannot reach", g.ASN(max(gap.From, gap.To)))
	// Output: 1 cannot reach 2
}
