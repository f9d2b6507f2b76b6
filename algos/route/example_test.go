package route_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
)

func Example() {
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 2}, {A: 1, B: 3, Peer: true}, {A: 1, B: 4}})
	dest, _ := g.Node(2)
	for v, r := range route.NewFIFO(g).Routes(dest) {
		fmt.Println(g.ASN(asgraph.Node(v)), r.Type, r.Length)
	}
	// Output:
	// 1 customer 1
	// 2 self 0
	// 3 peer 2
	// 4 provider 2
}
