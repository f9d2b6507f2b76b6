package history

import (
	"regexp"
	"testing"

	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/gobench/repotest"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/stats/verdict"
)

func TestAnAcceptanceCoversOneStepAndNoMore(t *testing.T) {
	const acceptedAt = 3
	for name, c := range map[string]struct {
		factors []float64
		want    verdict.Verdict
	}{
		"in its commit":           {[]float64{1, 1, 1.1, 1, 1}, verdict.Accepted},
		"some commits before":     {[]float64{1.1, 1, 1, 1, 1}, verdict.Accepted},
		"beyond the ceiling":      {[]float64{1, 1, 1.6, 1, 1}, verdict.Regressed},
		"a later step":            {[]float64{1, 1, 1, 1.1, 1}, verdict.Regressed},
		"a second one":            {[]float64{1, 1, 1.1, 1, 1.1}, verdict.Regressed},
		"an earlier one":          {[]float64{1.1, 1, 1.1, 1, 1}, verdict.Regressed},
		"drift under the ceiling": {[]float64{1.014, 1.014, 1.1, 1.014, 1.014}, verdict.Regressed},
		"undone since":            {[]float64{1, 1, 1.1, 0.9, 1}, verdict.OK},
	} {
		times := compounded(c.factors...)
		var commits []worktree.Commit
		for i := range times {
			commits = append(commits, worktree.Commit{Hash: hash(i)})
		}
		kept, _ := openStore("", header{})
		m := simulate(1, map[string][]float64{"A": times})
		m.noise = 0.003
		s := newSurvey(options(""), m, kept, commits)
		s.additions = []addition{{verdict.Acceptance{Scope: verdict.Scope{Bench: regexp.MustCompile("A")}, Share: 0.5}, acceptedAt}}
		if h, err := s.run(t.Context()); err != nil || h.Benchmarks[0].Verdict != c.want || (h.Verdict == verdict.Regressed) != (c.want == verdict.Regressed) {
			t.Errorf("%s: got %+v (%v)", name, h.Benchmarks, err)
		}
	}
}

func TestAnAcceptanceIsFoundThoughItWasRemovedSince(t *testing.T) {
	r := repotest.New(t)
	first := r.Commit(repotest.Files{"m.go": repotest.Code(0), "m_test.go": repotest.BenchmarkF})
	r.Commit(repotest.Files{"m.go": repotest.Code(2), policyfile.Name: "accepted: [{bench: F, ceiling: 9 allocs/op, reason: It must}]"})
	r.Commit(repotest.Files{policyfile.Name: ""})
	o := Options{Options: r.Options(), Since: first, Store: t.TempDir() + "/store"}
	check := func(whole, line verdict.Verdict) {
		t.Helper()
		if h, err := Run(t.Context(), o); err != nil || h.Verdict != whole || h.Benchmarks[0].Verdict != line || h.Benchmarks[0].Steps[0].Accepted == "" {
			t.Errorf("got %s and %+v (%v), want %s", h.Verdict, h.Benchmarks, err, line)
		}
	}
	check(verdict.OK, verdict.Accepted)
	r.Commit(repotest.Files{"m.go": repotest.Code(3)})
	check(verdict.Regressed, verdict.Regressed)
	r.Write(repotest.Files{policyfile.Name: "report-only: [{bench: F}]"})
	check(verdict.OK, verdict.Reported)
}
