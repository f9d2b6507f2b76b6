package hijack_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
)

func Example() {
	// AS1 has the customers AS2 and AS3, which are nodes 0, 1 and 2.
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 2}, {A: 1, B: 3}})
	simulator := hijack.NewSweep(g)
	scenario := hijack.Scenario{Kind: hijack.Subprefix, Victim: 1, Attacker: 2}
	fmt.Println(simulator.Simulate(scenario)[0])
	scenario.ROV.Add(0)
	fmt.Println(simulator.Simulate(scenario)[0])
	// Output:
	// attacker
	// victim
}
