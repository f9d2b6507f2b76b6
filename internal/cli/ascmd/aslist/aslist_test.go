package aslist

import (
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
)

func TestRead(t *testing.T) {
	for text, want := range map[string]string{
		"174 AS3356\n1299\n":                      "[174 3356 1299] <nil>",
		"Our adopters\n174\n":                     "[174] <nil>",
		"name,ASN,rank\nCogent,174,3\nX,1.10,9":   "[174 65546] <nil>",
		"name,asn\nCogent,\n":                     "[] file:2: column 2 has no AS number",
		"174.0\n":                                 "[] file:1: 174.0 is ambiguous: it is AS174 saved as a decimal",
		"name,rank\nCogent,3\n":                   "[] file:1: it is ambiguous which numbers are ASes",
		"name,asn\nCarrier 7 East,174\n":          "[174] <nil>",
		"rank  as  cone\n---- -- --\n1  174  2\n": "[174] <nil>",
		"Those known as adopters\n174\n":          "[174] <nil>",
		"rank asn name\n1 174 Carrier 7 East\n":   "[174] <nil>",
		"name asn\nCarrier 7 East 174\n":          "[] file:2: the header has 2 columns and this row 4,",
		"174 3356, 1299\n1,2\n":                   "[174 3356 1299 1 2] <nil>",
		"name,status,asn\nA B,Safe,1\nC,unsafe,2\nD,partially safe,3\nE,,4\n": "[1] <nil>",
		"asn,status,aspa,rov\n1,safe,yes,no\n2,unsafe,no,TRUE\n":              "[2] <nil>",
		"asn,status\n1,perhaps\n":                                             `[] file:2: the column "status" says "perhaps"`,
		"asn,status\n1,unsafe\n":                                              `[] file:1: by the column "status", none`,
		"174.0\n3356.0\n":                                                     "[174 3356] <nil>",
		"AS1,Alpha Net\nAS2,Studio 3 Ltd\n":                                   "[1 2] <nil>",
		"1 Alpha Net\n2 Studio 3 Ltd\n":                                       "[1 2] <nil>",
		"Alpha,1\n3Com,2\nGamma,3\n":                                          "[1 2 3] <nil>",
		"1,Alpha\n2,3 Rivers\n":                                               "[1 2] <nil>",
		"1,AS174\n2,AS3356\n":                                                 "[174 3356] <nil>",
		"asn,country,users\n1,NO,70\n2,AS,9\n":                                "[1 2] <nil>",
		"rank,as,cone,customers\n1,174,2,1\n2,7,1,0\n":                        "[174 7] <nil>",
		"174,100\n3356,3\n":                                                   "[] file:1: it is ambiguous which numbers are ASes",
		"174 3356\n1299 33S6\n":                                               `[] file:2: "33S6"`,
		"asn,ratio\n" + strings.Repeat("1,1.0\n", 300) + "2,0.0\n":            `[] file:1: the column "ratio" may say who adopts`,
		"AS,RPKI Validates\nAS1,99.5%\nAS2,0.3%\n":                            `[] file:1: the column "RPKI Validates" may say`,
		"asn,tested\n1,yes\n2,no\n":                                           `[] file:1: the column "tested" may say`,
		"asn,aspa\n1,no\n":                                                    `[] file:1: the column "aspa" may say`,
		"ASN,IP Prefix,Max Length\nAS1,1.0.0.0/8,8\n":                         "[] file:1: these rows are about prefixes, like a validator's ROAs",
		"AS1,1.0.0.0/8,8,ripe\n":                                              "[] file:1: these rows are about prefixes",
		"{\n\"aspas\": []}":                                                   "[] file:1: this is JSON",
		"# nobody\n":                                                          "[] file: no AS numbers",
	} {
		if got := fmt.Sprint(new(Reader).Read(strings.NewReader(text), "file", "rov")); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestTheColumnThatDecidesIsNamed(t *testing.T) {
	var got string
	l := Reader{Warn: func(w string) { got += w }}
	_, err := l.Read(strings.NewReader("asn,Status\n1,safe\n2,unsafe\n"), "file", "rov")
	if err != nil || got != `file:1: the column "Status" decides: 1 of 2 rows count` {
		t.Errorf("got %s (%v)", got, err)
	}
}

func TestAConditionPicksTheRowsOfTheFilesThatHaveItsColumn(t *testing.T) {
	where, _ := textio.ParseConditions([]string{"ratio>=0.9"})
	l := Reader{Where: where}
	if got := fmt.Sprint(l.Read(strings.NewReader("7\n"), "file", "otc")); got != "[7] <nil>" || l.Unused() == nil {
		t.Errorf("got %s, and then %v", got, l.Unused())
	}
	if got := fmt.Sprint(l.Read(strings.NewReader("asn,ratio\n1,0.9\n2,0.5\n3,\n"), "file", "rov")); got != "[1] <nil>" || l.Unused() != nil {
		t.Errorf("got %s, and then %v", got, l.Unused())
	}
}

func TestReadPairs(t *testing.T) {
	g, _ := asgraph.New([]asgraph.Link{{A: 10, B: 20}})
	for text, want := range map[string]string{
		"10,20\n20,10\n":                 "[{0 1} {1 0}] <nil>",
		"dst,note,src\n10,hello,20":      "[{1 0}] <nil>",
		"to AS,from AS\n10,20":           "[{1 0}] <nil>",
		"to AS  from AS\n10 20":          "[{1 0}] <nil>",
		"to AS from AS\n10 20":           "[{1 0}] <nil>",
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

func FuzzLists(f *testing.F) {
	g, _ := asgraph.New([]asgraph.Link{{A: 10, B: 20}})
	for _, seed := range []string{"10 20\n", "name,asn,ratio\n\"A, B\",10,0.5\n", "to AS  from AS\n---\n10 20\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, listErr := new(Reader).Read(strings.NewReader(text), "file", "rov")
		_, pairsErr := ReadPairs(strings.NewReader(text), "file", g, nil)
		for _, err := range []error{listErr, pairsErr} {
			if err != nil && !strings.HasPrefix(err.Error(), "file:") {
				t.Fatalf("the error does not name the file: %v", err)
			}
		}
	})
}
