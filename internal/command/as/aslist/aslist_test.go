package aslist

import (
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
)

func TestRead(t *testing.T) {
	for text, want := range map[string]string{
		"174 AS3356\n1299\n":                      "[174 3356 1299] <nil>",
		"Our adopters\n174\n":                     "[174] <nil>",
		"name,ASN,rank\nCogent,174,3\nX,1.10,9":   "[174 65546] <nil>",
		"name,asn\nCogent,\n":                     "[] file:2: column 2 has no AS number",
		"174.0\n":                                 "[] file:1: 174.0 is AS174 as a spreadsheet writes it",
		"name,rank\nCogent,3\n":                   "[] file:1: this is neither a list",
		"name,asn\nCarrier 7 East,174\n":          "[174] <nil>",
		"rank  as  cone\n---- -- --\n1  174  2\n": "[174] <nil>",
		"Those known as adopters\n174\n":          "[174] <nil>",
		"rank asn name\n1 174 Carrier 7 East\n":   "[174] <nil>",
		"name asn\nCarrier 7 East 174\n":          "[] file:2: the header has 2 columns and this row 4 words",
		"174 3356, 1299\n1,2\n":                   "[174 3356 1299 1 2] <nil>",
		"name,status,asn\nA B,Safe,1\nC,unsafe,2\nD,partially safe,3\nE,,4\n": "[1] <nil>",
		"asn,status,aspa,rov\n1,safe,yes,no\n2,unsafe,no,TRUE\n":              "[2] <nil>",
		"asn,status\n1,perhaps\n":                                             `[] file:2: the column "status" says "perhaps"`,
		"asn,status\n1,unsafe\n":                                              `[] file:1: by the column "status", none`,
		"# nobody\n":                                                          "[] file: no AS numbers",
	} {
		if got := fmt.Sprint(Read(strings.NewReader(text), "file", "rov", nil)); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestTheColumnThatDecidesIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"asn,Status\n1,safe\n2,unsafe\n": `file:1: the column "Status" decides: 1 of 2 rows count`,
		"asn,aspa\n1,no\n":               `file:1: the column "aspa" is not about --rov, so every row counts`,
	} {
		var got string
		if _, err := Read(strings.NewReader(text), "file", "rov", func(w string) { got += w }); err != nil || got != want {
			t.Errorf("%q: got %s (%v)", text, got, err)
		}
	}
}

func TestReadPairs(t *testing.T) {
	g, _ := asgraph.New([]asgraph.Link{{A: 10, B: 20}})
	for text, want := range map[string]string{
		"10,20\n20 10\n":                 "[{0 1} {1 0}] <nil>",
		"dst,note,src\n10,hello,20":      "[{1 0}] <nil>",
		"to AS,from AS\n10,20":           "[{1 0}] <nil>",
		"to AS  from AS\n10 20":          "[{1 0}] <nil>",
		"destination,client\n10,20":      "[{1 0}] <nil>",
		"note,to,from\nat 20 past,10,20": "[{1 0}] <nil>",
		"10,20,30\n":                     "[] file:1: a pair is two ASes",
		"10,20\n10,30\n":                 "[] file:2: AS30 is not in the graph",
	} {
		if got := fmt.Sprint(ReadPairs(strings.NewReader(text), "file", g, nil)); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
