package policyfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/stats/verdict"
)

const sample = `threshold: 3%
thresholds:
  - bench: Large
    threshold: 10%
  - {unit: allocs/op, threshold: 5%}
report-only:
  - bench: Network
accepted:
  - bench: ^BenchmarkParse$
    ceiling: 1 allocs/op
    reason: >
      It keeps
      a copy.
better:
  hits/op: higher
`

func TestTheFileReadsAlikeHoweverItWasSaved(t *testing.T) {
	want := []string{
		"the threshold is 3%", `the threshold for "Large" is 10%`, "the threshold for allocs/op is 5%", `"Network" does not gate`,
		`"^BenchmarkParse$" in allocs/op is accepted up to 1 allocs/op: It keeps a copy`, "hits/op is better when higher",
	}
	wide := "\xff\xfe" + strings.Join(strings.Split(sample, ""), "\x00") + "\x00"
	for _, text := range []string{sample, "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n"), "---\n" + sample + "---\n", wide, strings.ReplaceAll(sample, "%", " %")} {
		if f, err := Parse(text, Name); err != nil || !slices.Equal(f.rules, want) {
			t.Errorf("%q gives %q (%v)", text, f.rules, err)
		}
	}
	for _, text := range []string{"", "# nothing yet\n", "accepted:\n"} {
		if f, err := Parse(text, Name); err != nil || f.rules != nil {
			t.Errorf("%q gives %q (%v)", text, f.rules, err)
		}
	}
}

func TestAMistakeIsNamedWithItsLine(t *testing.T) {
	for _, c := range []struct{ old, mistake, want string }{
		{"threshold: 3%", "treshold: 3%", `:1: there is no key "treshold" here; the keys are threshold, thresholds,`},
		{"ceiling", "cieling", `:10: there is no key "cieling" here; the keys are bench, unit, ceiling, reason`},
		{"10%", "0.1", ":4: want a percentage with its sign"},
		{"1 allocs/op", "15", ":10: a ceiling is a rise such as 15%"},
		{"    ceiling", "    unit: B/op\n    ceiling", ":11: the ceiling is in allocs/op, but the rule is for B/op"},
		{"    ceiling: 1 allocs/op\n", "", ":9: this rule needs a ceiling"},
		{"    reason: >\n      It keeps\n      a copy.\n", "", ":9: this rule needs a reason"},
		{"bench: ^BenchmarkParse$", "unit: allocs/op", ":9: this rule needs a bench"},
		{"unit: allocs/op, ", "", ":5: this rule needs a bench or a unit"},
		{"Large", "(", ":3: error parsing regexp"},
		{"Large", "[AB]", ":3: want a single value here"},
		{" Large", "", ":3: the value is missing"},
		{"- bench: Network", "- Network", `:7: want lines such as "bench: …"`},
		{"- bench: Network", "bench: Network", ":7: want a list here"},
		{"higher", "more", ":15: hits/op is better when higher or when lower"},
		{"better:", "threshold: 9%\nbetter:", ":14: threshold is given twice"},
		{"better:", "---\nbetter:", ":14: a second document"},
		{"  - bench: Network", "\t- bench: Network", ": this is not YAML: line 7"},
	} {
		if _, err := Parse(strings.Replace(sample, c.old, c.mistake, 1), Name); !strings.HasPrefix(fmt.Sprint(err), Name+c.want) {
			t.Errorf("%q gives %v, want %s", c.mistake, err, c.want)
		}
	}
}

func TestTheLastMatchCountsAndFlagsComeLast(t *testing.T) {
	f, _ := Parse(sample, Name)
	var flags verdict.Policy
	if err := flags.Add("LargeText=20%"); err != nil {
		t.Fatal(err)
	}
	for k, want := range map[verdict.Key]float64{
		{Name: "BenchmarkA", Unit: "ns/op"}: 0.03, {Name: "BenchmarkLarge", Unit: "ns/op"}: 0.1,
		{Name: "BenchmarkLarge", Unit: "allocs/op"}: 0.05, {Name: "BenchmarkLargeText", Unit: "allocs/op"}: 0.2,
	} {
		if j := flags.Over(f.Policy).Judge(k, verdict.Unit{Name: k.Unit}, 1); j.Threshold != want || j.SteadyThreshold != want {
			t.Errorf("%v has %+v, want %v", k, j, want)
		}
	}
	if err := flags.Add("7%"); err != nil || flags.Over(f.Policy).Default != 0.07 {
		t.Errorf("the flag's default does not count (%v)", err)
	}
}

func TestEveryChangeIsNamed(t *testing.T) {
	base, _ := Parse(sample, Name)
	const large, allocs = "  - bench: Large\n    threshold: 10%\n", "  - {unit: allocs/op, threshold: 5%}\n"
	for text, want := range map[string]string{
		sample:                                 "",
		sample + "# a remark\n":                " was edited, but its rules are the same",
		strings.Replace(sample, "3%", "9%", 1): " now says: the threshold is 9%;  no longer says: the threshold is 3%",
		strings.Replace(sample, large+allocs, allocs+large, 1): " has its rules in another order, and the last that matches counts",
	} {
		f, err := Parse(text, Name)
		if got := strings.ReplaceAll(strings.Join(f.ChangesSince(base), "; "), Name, ""); err != nil || got != want {
			t.Errorf("got %q (%v), want %q", got, err, want)
		}
	}
	if changes := (File{}).ChangesSince(base); len(changes) != len(base.rules) {
		t.Errorf("without the file: %q", changes)
	}
}
