package judge

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
)

// RefuseCycle returns an error that shows a customer cycle, if the graph from the named file has one.
func RefuseCycle(g *asgraph.Graph, name string) error {
	found := cycle.Kahn(g)
	if found == nil {
		return nil
	}
	asns := make([]asgraph.ASN, len(found))
	for i, v := range found {
		asns[i] = g.ASN(v)
	}
	return fmt.Errorf("%s: customer cycle %s, each a provider of the next; routing may never settle. To break it: routebench as repair %s",
		name, ShowCycle(asns), name)
}

// ShowCycle spells out a cycle, and the ends of a long one.
func ShowCycle(asns []asgraph.ASN) string {
	const most = 50
	var steps []string
	for _, asn := range asns[:min(most, len(asns))] {
		steps = append(steps, fmt.Sprint("AS", asn))
	}
	if len(asns) > most {
		steps = append(steps, fmt.Sprintf("(%d more)", len(asns)-most))
	}
	return strings.Join(append(steps, steps[0]), " → ")
}
