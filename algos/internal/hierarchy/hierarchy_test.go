package hierarchy_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/internal/hierarchy"
	"github.com/routebench/routebench/gen"
)

func TestEverySlotListsItsProvidersFromEarlierBlocks(t *testing.T) {
	const size = hierarchy.BlockSize
	g := gen.Graph(2000, 1)
	l := hierarchy.LayOut(g, 32, g.Len())
	providersOf, lists := make(map[int][]asgraph.Node), l.Providers
	for i, width := range l.Widths {
		first := (i + 1) * size
		for j, provider := range lists[:width*size] {
			if int(provider) >= first {
				t.Fatalf("the block at slot %d needs slot %d", first, provider)
			}
			if provider != 0 {
				providersOf[first+j%size] = append(providersOf[first+j%size], asgraph.Node(l.Nodes[provider]))
			}
		}
		lists = lists[width*size:]
	}
	for v := range asgraph.Node(g.Len()) {
		source := int(l.Sources[v])
		got := providersOf[source-len(l.Nodes)]
		if 0 < source && source < len(l.Nodes) {
			got = []asgraph.Node{asgraph.Node(l.Nodes[source])}
		}
		if !slices.Equal(got, g.Providers(v)) {
			t.Fatalf("node %d hears from %v, not from its providers %v", v, got, g.Providers(v))
		}
	}
}

func TestWhatDoesNotFitIsDeclined(t *testing.T) {
	if hierarchy.LayOut(gen.Chain(1000), 32, 100) != nil || hierarchy.LayOut(gen.Graph(2000, 1), 12, 100) != nil {
		t.Error("a chain, or a graph with too few bits, was laid out")
	}
}
