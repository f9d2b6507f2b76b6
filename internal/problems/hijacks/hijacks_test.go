package hijacks

import (
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
)

func TestEveryCaseSurvivesItsText(t *testing.T) {
	for seed := range 200 {
		c := Small().Example(seed)
		again, err := ParseCase(c.Text(), "case")
		if err != nil || again.Text() != c.Text() || again.Len() != c.Len() {
			t.Fatalf("%s\nreads as\n%s\n(%v)", c.Text(), again.Text(), err)
		}
	}
}

func TestSmallerCasesAreSmallerAndKeepTheirParties(t *testing.T) {
	for seed := range 20 {
		c := Small().Example(seed)
		for smaller := range Smaller(c) {
			if _, err := ParseCase(smaller.Text(), "case"); err != nil || smaller.Text() == c.Text() || smaller.NumLinks() > c.NumLinks() {
				t.Fatalf("%s\nbecame\n%s\n(%v)", c.Text(), smaller.Text(), err)
			}
		}
	}
}

func TestABadCaseIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"1|2|-1\n":                                             "a case has a line such as",
		"1|2|-1\n#! scenario 1 3 prefix - - -\n":               `case:2: "3" is no AS of the graph`,
		"1|2|-1\n#! scenario 1 1 prefix - - -\n":               "another AS that attacks",
		"1|2|-1\n2|3|-1\n3|1|-1\n#! scenario 1 2 leak - - -\n": "customer cycle",
	} {
		if _, err := ParseCase(text, "case"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// printed is a program that always gives the same answer.
type printed struct {
	outside.Dialogue
	text string
}

func (p printed) Ask([]string, int) (string, error) { return p.text, nil }

func TestAProgramsAnswerIsReadAndCompared(t *testing.T) {
	c, _ := ParseCase("1|2|-1\n1|3|-1\n#! scenario 2 3 prefix - - -\n", "case")
	want, _ := NewPlayer(hijack.Impls()[0].New(c.Graph), judge.Caller{}).Play(c.Scenarios[0])
	for first, verdict := range map[string]string{
		"1,victim,1 2":   "<nil>",
		"1,attacker,1 3": "for AS1 it gives attacker by the path [1 3], but BGP settles on victim by the path [1 2]",
		"1,victim,1 9":   `line 2 is "1,victim,1 9"; want as,outcome,path`,
	} {
		answer := printed{text: "as,outcome,path\n" + first + "\n2,victim,2\n3,attacker,3\n"}
		err := Ask(answer, c.Graph, []string{"the scenario"}, func(_ int, got Played) error { return Compare(c.Graph, got, want) })
		if !strings.HasPrefix(fmt.Sprint(err), verdict) {
			t.Errorf("%s: got %v, want %s", first, err, verdict)
		}
	}
}
