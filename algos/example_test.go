package algos_test

import (
	"fmt"

	"github.com/routebench/routebench/algos/connect"
)

func Example() {
	for _, impl := range connect.Impls() {
		fmt.Println(impl.Name, impl.KnownWrong == "")
	}
	// Output:
	// tier1 true
	// naive true
	// kosaraju false
}
