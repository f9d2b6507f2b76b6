package asgraph_test

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
)

func Example() {
	g, format, _ := asgraph.Read(strings.NewReader("174|64500|-1\n174|3356|0\n"), "example", asgraph.ReadOptions{})
	v, _ := g.Node(64500)
	fmt.Println(format, g.Len(), "ASes; the provider of 64500 is", g.ASN(g.Providers(v)[0]))
	// Output: caida 3 ASes; the provider of 64500 is 174
}
