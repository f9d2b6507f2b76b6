package aslist

import (
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
)

func TestRead(t *testing.T) {
	for text, want := range map[string]string{
		"174 AS3356\n1299\n":                    "[174 3356 1299] <nil>",
		"Our adopters\n174\n":                   "[174] <nil>",
		"name,ASN,rank\nCogent,174,3\nX,1.10,9": "[174 65546] <nil>",
		"name,asn\nCogent,\n":                   "[] file:2: column 2 has no AS number",
		"174.0\n":                               "[] file:1: 174.0 is AS174 as a spreadsheet writes it",
		"name,rank\nCogent,3\n":                 "[] file:1: this is neither a list",
		"# nobody\n":                            "[] file: no AS numbers",
	} {
		if got := fmt.Sprint(Read(strings.NewReader(text), "file", nil)); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestReadPairs(t *testing.T) {
	g, _ := asgraph.New([]asgraph.Link{{A: 10, B: 20}})
	for text, want := range map[string]string{
		"10,20\n20 10\n":            "[{0 1} {1 0}] <nil>",
		"dst,note,src\n10,hello,20": "[{1 0}] <nil>",
		"10,20,30\n":                "[] file:1: a pair is two ASes",
		"10,20\n10,30\n":            "[] file:2: AS30 is not in the graph",
	} {
		if got := fmt.Sprint(ReadPairs(strings.NewReader(text), "file", g, nil)); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
