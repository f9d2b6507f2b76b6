package census_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
)

func Example() {
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 2}, {A: 1, B: 3, Peer: true}, {A: 1, B: 4}})
	r := census.Lanes(g, census.Options{})
	fmt.Printf("%+v %v\n", r.Types, r.Histograms[census.Elected])
	// Output: {Customer:2 Peer:4 Provider:6 None:0} [0 6 6]
}
