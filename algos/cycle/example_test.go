package cycle_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
)

func Example() {
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 2}, {A: 2, B: 3}, {A: 3, B: 1}, {A: 3, B: 4}})
	fmt.Println(len(cycle.Kahn(g)), "ASes are on the cycle")
	// Output: 3 ASes are on the cycle
}
