package structure_test

import (
	"math/rand/v2"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/structure"
)

func TestConesAreWhatASearchReaches(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, 9, 64, 65, 1024, 1025, 2500} {
		ases := make([]asgraph.ASN, n)
		var links []asgraph.Link
		for i, number := range r.Perm(n) {
			ases[i] = asgraph.ASN(1 + number)
			for _, above := range r.Perm(i)[:min(i, r.IntN(4))] {
				links = append(links, asgraph.Link{A: ases[above], B: ases[i], Peer: r.IntN(5) == 0})
			}
		}
		g, err := asgraph.New(links, ases...)
		if err != nil {
			t.Fatal(err)
		}
		for v, size := range structure.Cones(g) {
			cone, seen := []asgraph.Node{asgraph.Node(v)}, make([]bool, n)
			for i := 0; i < len(cone); i++ {
				for _, c := range g.Customers(cone[i]) {
					if !seen[c] {
						cone, seen[c] = append(cone, c), true
					}
				}
			}
			if size != len(cone) {
				t.Fatalf("among %d ASes, node %d has a cone of %d, not %d", n, v, len(cone), size)
			}
		}
	}
}
