package gate_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/gobench/repotest"
)

func accepting(ceiling string) string {
	return "accepted:\n  - bench: F\n    ceiling: " + ceiling + "\n    reason: It checks more\n"
}

func TestThePolicyFileDecidesWhatFails(t *testing.T) {
	slow.Because(t, "it builds or runs many test binaries")
	for name, c := range map[string]struct {
		before, after              int
		old, policy, want, mention string
	}{
		"the default is not for allocations": {9, 10, "", "threshold: 50%", "regressed: F regressed", ""},
		"a benchmark's threshold is":         {9, 10, "", "thresholds: [{bench: F, threshold: 50%}]", "ok: F ok", ""},
		"and a unit's":                       {9, 14, "", "thresholds: [{unit: allocs/op, threshold: 50%}]", "regressed: F regressed", ""},
		"reported only":                      {9, 14, "", "report-only: [{bench: F, reason: It is new}]", "ok: F reported", "regressed, but it does not gate: It is new"},
		"accepted":                           {9, 10, "", accepting("15%"), "ok: F accepted", "up to 15%: It checks more"},
		"beyond the ceiling":                 {9, 11, "", accepting("15%"), "regressed: F regressed", "beyond the accepted 15%"},
		"accepted from zero":                 {0, 2, "", accepting("2 allocs/op"), "ok: F accepted", "up to 2 allocs/op"},
		"beyond a count":                     {0, 3, "", accepting("2 allocs/op"), "regressed: F regressed", "beyond the accepted 2 allocs/op"},
		"ended":                              {9, 10, accepting("15%"), "# Ours\n" + accepting("15%"), "regressed: F regressed", ":3 has ended, since the base has it"},
		"a pattern for nothing":              {9, 9, "", "\nreport-only: [{bench: G}]", "ok: F ok", `.routebench.yml:2: "G" matches no benchmark`},
		"a misspelt key":                     {9, 9, "", "acepted: []", "error", `.routebench.yml:1: there is no key "acepted"`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := repotest.New(t)
			r.Commit(repotest.Files{"m.go": repotest.Code(c.before), "m_test.go": repotest.BenchmarkF, policyfile.Name: c.old + "\n"})
			r.Write(repotest.Files{"m.go": repotest.Code(c.after), policyfile.Name: c.policy})
			outcome := r.Gate(r.Options(), c.want, c.mention)
			if c.want != "error" && len(outcome.PolicyChanges) != 1 {
				t.Errorf("the changes are %q", outcome.PolicyChanges)
			}
			for _, row := range outcome.Benchmarks { // a row never fails within the threshold that it shows
				if shown := append([]*float64{row.Threshold}, &outcome.Threshold); row.Verdict == "regressed" && row.Change != nil {
					if shown = slices.DeleteFunc(shown, func(x *float64) bool { return x == nil }); *row.Change <= *shown[0] {
						t.Errorf("%+v fails under %v", row, *shown[0])
					}
				}
			}
		})
	}
}

func TestTheNearestPolicyFileCountsUnlessNoneIsWanted(t *testing.T) {
	t.Parallel()
	r := repotest.New(t)
	r.Commit(repotest.Files{"a/b/m.go": repotest.Code(1), "a/b/m_test.go": repotest.BenchmarkF, policyfile.Name: "threshold: 3%"})
	r.Write(repotest.Files{"a/b/m.go": repotest.Code(2), "a/.routebench.yaml": "report-only: [{bench: F}]"})
	o := r.Options()
	o.Dir += "/a/b"
	want := `a/.routebench.yaml now says: "F" does not gate; .routebench.yml no longer says: the threshold is 3%`
	if outcome := r.Gate(o, "ok: F reported", ""); strings.Join(outcome.PolicyChanges, "; ") != want || !outcome.Measured.Edited {
		t.Errorf("got %q and %+v", outcome.PolicyChanges, outcome.Measured)
	}
	r.Write(repotest.Files{"a/.routebench.yml": "\n"})
	r.Gate(o, "error", "keep one")
	o.NoPolicyFile = true
	r.Gate(o, "regressed: F regressed", "")
}

func TestTheCodeUnderTestIsNotGivenTheJobsTokens(t *testing.T) {
	for _, name := range []string{"GITHUB_TOKEN", "GH_TOKEN", "GITHUB_ENV", "GITHUB_PATH", "ACTIONS_ID_TOKEN_REQUEST_TOKEN"} {
		t.Setenv(name, "of-the-job")
	}
	r := repotest.New(t)
	r.Commit(repotest.Files{"m_test.go": repotest.Tests("os strings",
		`func BenchmarkF(b *testing.B) { if strings.Contains(strings.Join(os.Environ(), " "), "of-the-job") { b.Fatal("it has one") } }`)})
	o := r.Options()
	o.Before = "! env | grep of-the-job"
	r.Gate(o, "ok: F ok", "")
}
