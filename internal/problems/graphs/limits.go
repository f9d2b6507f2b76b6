package graphs

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/check/judge"
)

// Beyond says how a graph breaks the limits, or returns "".
func Beyond(g *asgraph.Graph, limits algos.Limits) string {
	if g.Len() == 0 {
		return ""
	}
	lowest, highest := g.ASN(0), g.ASN(asgraph.Node(g.Len()-1))
	switch {
	case limits.MaxASN > 0 && (lowest == 0 || highest > limits.MaxASN), limits.DenseASNs && (lowest != 1 || int(highest) != g.Len()):
		return fmt.Sprintf("the graph's %d ASes are numbered from %d to %d", g.Len(), lowest, highest)
	case limits.MaxDepth > 0 && depth(g) > int(limits.MaxDepth):
		return fmt.Sprintf("the graph's chains of providers have up to %d links", depth(g))
	}
	return judge.SizeBeyond(g.Len(), "ASes", limits.MaxSize)
}

// depth bounds the links in a chain of providers. Such a chain may pass all ASes on or above cycles.
func depth(g *asgraph.Graph) int {
	heights := Heights(g)
	links := slices.Max(heights)
	for _, height := range heights {
		if height < 0 {
			links++
		}
	}
	return links
}

// Within numbers the ASes anew if it must, in the same order.
func Within(c Case, limits algos.Limits) (Case, bool) {
	if Beyond(c.Graph, limits) == "" {
		return c, true
	}
	c = renumbered(c, fromOne)
	return c, Beyond(c.Graph, limits) == ""
}
