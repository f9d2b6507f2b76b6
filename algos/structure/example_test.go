package structure_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/structure"
)

func Example() {
	// AS1 and AS2 share a customer, which carries no traffic between them.
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 3}, {A: 2, B: 3}})
	fmt.Println(structure.Inspect(g, cycle.Kahn, connect.Tier1).Connected)
	repair, _ := structure.Mend(g)
	fmt.Println(repair.Added)
	// Output:
	// false
	// [AS1 is a provider of AS2]
}
