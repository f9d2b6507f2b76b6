package judge

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/internal/verify/reference"
	"github.com/routebench/routebench/props/model"
)

// GuardGraph notes a graph's neighbours. The function returned reports any that have
// been written to since, and puts them back.
func GuardGraph(g *asgraph.Graph) (restore func() error) {
	kept := make([]asgraph.Node, 0, 2*g.NumLinks())
	for v := range asgraph.Node(g.Len()) {
		kept = append(kept, g.Neighbors(v)...)
	}
	return func() (err error) {
		rest := kept
		for v := range asgraph.Node(g.Len()) {
			neighbors := g.Neighbors(v)
			if err == nil && !slices.Equal(neighbors, rest[:len(neighbors)]) {
				err = Wrong("it changes the graph that it was given: it writes to the neighbours of AS%d", g.ASN(v))
			}
			rest = rest[copy(neighbors, rest):]
		}
		return err
	}
}

// Numbers lists nodes by AS number, even those that are out of range.
func Numbers(g *asgraph.Graph, nodes ...asgraph.Node) string {
	return listed(len(nodes), " ", func(i int) string {
		if v := nodes[i]; v < 0 || int(v) >= g.Len() {
			return fmt.Sprint("node#", v)
		}
		return fmt.Sprint(g.ASN(nodes[i]))
	})
}

// Decision is the right answer to a question about a whole graph, with its reason.
type Decision struct {
	Yes     bool
	Because string
}

// Cyclic decides whether g has a customer cycle.
func Cyclic(g *asgraph.Graph) Decision {
	if v, found := reference.OwnProvider(g); found {
		return Decision{true, fmt.Sprintf("AS%d is its own indirect provider", g.ASN(v))}
	}
	return Decision{false, "no AS is its own indirect provider"}
}

// Connected decides whether g is commercially connected.
func Connected(g *asgraph.Graph) Decision {
	if gap := reference.Gap(g); gap != nil {
		return Decision{false, fmt.Sprintf("AS%d has no valley-free path to AS%d", g.ASN(gap.From), g.ASN(gap.To))}
	}
	return Decision{true, "every AS reaches every other"}
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// Agrees judges a bare yes or no.
func (d Decision) Agrees(yes bool) error {
	if yes != d.Yes {
		return Differs(yesOrNo(yes), yesOrNo(d.Yes), "it says %s, but %s", yesOrNo(yes), d.Because)
	}
	return nil
}

// Cycle requires a real cycle exactly when there is one.
func Cycle(g *asgraph.Graph, found []asgraph.Node, cyclic Decision) error {
	if len(found) == 0 && cyclic.Yes {
		return Differs("no cycle", cyclic.Because, "it finds no cycle, but %s", cyclic.Because)
	}
	if err := model.ValidateCycle(g, found); err != nil {
		return Differs("the cycle ["+Numbers(g, found...)+"]", cyclic.Because, "%v", err)
	}
	if len(found) == 0 && found != nil {
		return Differs("an empty slice", "nil", "where there is no cycle it returns an empty slice that is not nil, which callers take for one")
	}
	return nil
}

// Gap requires a real gap exactly when there is one.
func Gap(g *asgraph.Graph, gap *connect.Gap, connected Decision) error {
	want := yesOrNo(connected.Yes) + ": " + connected.Because
	if gap == nil && !connected.Yes {
		return Differs("yes", want, "it says that the graph is commercially connected, but %s", connected.Because)
	}
	if err := model.ValidateGap(g, gap); err != nil {
		return Differs("no: ["+Numbers(g, gap.From, gap.To)+"]", want, "%v", err)
	}
	return nil
}
