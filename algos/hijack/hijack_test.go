package hijack_test

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/fortests/realdata"
	"github.com/routebench/routebench/props/model"
)

// A key is a scenario, and what BGPy made of it.
type key struct {
	Name, Graph, Outcomes string
	Kind                  hijack.Kind
	Victim, Attacker      asgraph.ASN
	ROV, ASPA, OTC        []asgraph.ASN
	Paths                 []string
}

func TestAllAgreeWithBGPy(t *testing.T) {
	large, _, err := asgraph.Read(realdata.Open(t, "as/20250901.as-rel2.txt.bz2"), "the graph", asgraph.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	factories := map[string]hijack.Factory{"the model": func(g *asgraph.Graph) hijack.Simulator { return model.NewHijack(g, 1) }}
	for _, impl := range hijack.Impls() {
		factories[impl.Name] = impl.New
	}
	count := 0
	for _, name := range []string{"hijack/small.jsonl.gz", "hijack/20250901.jsonl.gz"} {
		text, err := gzip.NewReader(realdata.Open(t, name))
		if err != nil {
			t.Fatal(err)
		}
		for keys := json.NewDecoder(text); keys.More(); count++ {
			k, g := key{}, large
			if err = keys.Decode(&k); err == nil && k.Graph != "" {
				g, _, err = asgraph.Read(strings.NewReader(k.Graph), k.Name, asgraph.ReadOptions{})
			}
			if err != nil {
				t.Fatal(err)
			}
			for name, newSimulator := range factories {
				if err := k.compare(g, newSimulator(g)); err != nil {
					t.Errorf("%s on %s: %v", name, k.Name, err)
				}
			}
		}
	}
	if count < 122 {
		t.Errorf("only %d scenarios", count)
	}
}

func (k key) compare(g *asgraph.Graph, simulator hijack.Simulator) error {
	node := func(asn asgraph.ASN) asgraph.Node { v, _ := g.Node(asn); return v }
	set := func(asns []asgraph.ASN) (s hijack.Set) {
		for _, asn := range asns {
			s.Add(node(asn))
		}
		return s
	}
	for v, got := range simulator.Simulate(hijack.Scenario{Kind: k.Kind, Victim: node(k.Victim), Attacker: node(k.Attacker), ROV: set(k.ROV), ASPA: set(k.ASPA), OTC: set(k.OTC)}) {
		var path []string
		for _, hop := range simulator.Path(asgraph.Node(v)) {
			path = append(path, fmt.Sprint(g.ASN(hop)))
		}
		if got.String()[0] != k.Outcomes[v] || k.Paths != nil && strings.Join(path, " ") != k.Paths[v] {
			return fmt.Errorf("AS%d has %v by %v, want %c", g.ASN(asgraph.Node(v)), got, path, k.Outcomes[v])
		}
	}
	return nil
}
