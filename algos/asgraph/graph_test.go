package asgraph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
)

// What all readers share, such as encodings and titles, is tested in package algos.
func TestAGraphSurvivesEveryFormat(t *testing.T) {
	for seed := range 200 {
		g := gen.SmallGraph(3+seed%10, true).Example(seed)
		for _, format := range []asgraph.Format{asgraph.CAIDA, asgraph.Links, asgraph.CAIDALegacy, asgraph.ProbLink} {
			var text strings.Builder
			if err := asgraph.Write(&text, g, format); err != nil {
				t.Fatal(err)
			}
			again, _, err := asgraph.Read(strings.NewReader(text.String()), "file", asgraph.ReadOptions{Format: format})
			if err != nil || !slices.Equal(again.Links(), g.Links()) {
				t.Fatalf("%s: %v was written as\n%s(%v)", format, g.Links(), text.String(), err)
			}
		}
	}
}

func TestWithoutKeepsWhatIsNotNamed(t *testing.T) {
	g, _ := asgraph.New([]asgraph.Link{{A: 1, B: 2}, {A: 1, B: 3}, {A: 2, B: 3, Peer: true}, {A: 3, B: 4}})
	less, err := g.Without([]asgraph.ASN{4}, [][2]asgraph.ASN{{3, 2}})
	if want := []asgraph.Link{{A: 1, B: 2}, {A: 1, B: 3}}; err != nil || !slices.Equal(less.Links(), want) || g.NumLinks() != 4 {
		t.Errorf("got %v (%v)", less.Links(), err)
	}
	if _, err := g.Without(nil, [][2]asgraph.ASN{{1, 4}}); err == nil {
		t.Error("a link that is not there was taken out")
	}
}

func TestContradictoryLinksAreRefused(t *testing.T) {
	for _, links := range [][]asgraph.Link{{{A: 1, B: 1}}, {{A: 1, B: 2}, {A: 2, B: 1}}, {{A: 1, B: 2}, {A: 1, B: 2, Peer: true}}} {
		if _, err := asgraph.New(links); !strings.Contains(fmt.Sprint(err), "1") {
			t.Errorf("%v: got %v", links, err)
		}
	}
}
