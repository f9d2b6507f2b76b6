package hijacks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Case is a graph, and scenarios to play on it in turn: "#! scenario 777 666 leak - 1,2 -".
type Case struct {
	*asgraph.Graph
	Scenarios []hijack.Scenario
}

// Members lists a set's nodes.
func Members(g *asgraph.Graph, s hijack.Set) (nodes []asgraph.Node) {
	for v := range asgraph.Node(g.Len()) {
		if s.Has(v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// ScenarioText is "VICTIM ATTACKER KIND ROV ASPA OTC". The last three list adopters with commas, or are "-".
func ScenarioText(g *asgraph.Graph, s hijack.Scenario) string {
	text := fmt.Appendf(nil, "%d %d %s", g.ASN(s.Victim), g.ASN(s.Attacker), s.Kind)
	for _, set := range []hijack.Set{s.ROV, s.ASPA, s.OTC} {
		members, separator := Members(g, set), ' '
		for _, v := range members {
			text = fmt.Appendf(text, "%c%d", separator, g.ASN(v))
			separator = ','
		}
		if members == nil {
			text = append(text, " -"...)
		}
	}
	return string(text)
}

// ParseScenario reads what ScenarioText writes.
func ParseScenario(g *asgraph.Graph, text string) (s hijack.Scenario, err error) {
	words := strings.Fields(text)
	if len(words) != 6 || !slices.Contains(hijack.Kinds(), hijack.Kind(words[2])) || words[0] == words[1] {
		return s, fmt.Errorf("want a victim, another AS that attacks, one of %v, and three lists of adopters", hijack.Kinds())
	}
	node := func(word string) asgraph.Node {
		asn, parseErr := textio.ASN([]byte(word))
		v, found := g.Node(asn)
		if parseErr != nil || !found {
			err = fmt.Errorf("%s is no AS of the graph", textio.Quote([]byte(word)))
		}
		return v
	}
	s = hijack.Scenario{Victim: node(words[0]), Attacker: node(words[1]), Kind: hijack.Kind(words[2])}
	for i, set := range []*hijack.Set{&s.ROV, &s.ASPA, &s.OTC} {
		for word := range strings.FieldsFuncSeq(words[3+i], func(r rune) bool { return r == ',' || r == '-' }) {
			set.Add(node(word))
		}
	}
	return s, err
}

// Text is the case as a file.
func (c Case) Text() string {
	var b strings.Builder
	for _, s := range c.Scenarios {
		fmt.Fprintln(&b, "#! scenario", ScenarioText(c.Graph, s))
	}
	return b.String() + graphs.Case{Graph: c.Graph}.Text("")
}

// parseCase reads what Text writes.
func parseCase(text, name string) (c Case, err error) {
	g, err := graphs.ParseCase(text, name)
	if err != nil {
		return c, err
	}
	c.Graph = g.Graph
	_, err = cases.Directives(text, name, textio.Syntax{}, func(word, value string) error {
		if word != "scenario" {
			return nil
		}
		s, err := ParseScenario(c.Graph, value)
		c.Scenarios = append(c.Scenarios, s)
		return err
	})
	if err == nil && len(c.Scenarios) == 0 {
		err = fmt.Errorf(`%s: a case has a line such as "#! scenario 777 666 prefix - - -"`, name)
	}
	return c, err
}

// ParseCase reads what Text writes. It refuses a customer cycle, on which BGP may never settle.
func ParseCase(text, name string) (Case, error) {
	c, err := parseCase(text, name)
	if err == nil && graphs.IsCyclic(c.Graph) {
		err = fmt.Errorf("%s: the graph has a customer cycle, so this is no case of this problem", name)
	}
	return c, err
}
