package history

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A line is one benchmark in one unit. A commit that changes nothing for it shares the samples of the last that did,
// which is its version.
type line struct {
	verdict.Key
	unit      verdict.Unit
	threshold float64
	anchor    string
	// versions has one for each commit that has the benchmark. earlier has the version before, where that is another.
	versions, earlier map[string]string
	edited            map[string]bool
	// version and code are the latest so far.
	version, code string
}

func (s *survey) newLine(k verdict.Key, unit verdict.Unit, anchor string) *line {
	return &line{
		Key: k, unit: unit, threshold: s.Judge(k, unit, 1).Threshold,
		anchor: anchor, version: anchor, versions: map[string]string{anchor: anchor}, earlier: map[string]string{}, edited: map[string]bool{},
	}
}

// absorb takes the probe of the next commit that ran every benchmark.
func (s *survey) absorb(r record) {
	const base, head = 0, 1
	for _, f := range r.Benchmarks {
		l, unit := s.byKey[f.Key], s.Units.Direct(f.unit())
		if unit.Unknown {
			s.store.warn(verdict.UnknownDirection(unit.Name))
			continue
		}
		if l == nil {
			l = s.newLine(f.Key, unit, r.Base)
			if l.code = f.Code[base]; f.Presence == gate.OnlyHead || f.Presence == gate.AsEarlier {
				l = s.newLine(f.Key, unit, r.Commit)
			}
			s.lines, s.byKey[f.Key] = append(s.lines, l), l
		}
		if f.Presence == gate.OnlyBase {
			continue
		}
		version := r.Commit
		switch f.Presence {
		case gate.AsEarlier:
			version = cmp.Or(l.versions[r.Earlier], version)
		case gate.AsBase:
			version = cmp.Or(l.versions[r.Base], version)
		}
		if version != l.version {
			l.earlier[r.Commit] = l.version
		}
		l.edited[r.Commit] = l.code != "" && l.code != f.Code[head]
		l.versions[r.Commit], l.version, l.code = version, version, f.Code[head]
	}
}

// point is a commit's ratio to the anchor, if it has one.
func (s *survey) point(l *line, commit string, alpha float64) (_ stats.Interval, isKnown bool) {
	e := edge{l.anchor, l.versions[commit]}
	if e.commit == l.anchor || s.store.areAlike(e, l.Key) {
		return stats.Interval{Center: 1, Low: 1, High: 1}, true
	}
	pairs := s.store.samples(e, l.Key).Pairs
	return ratio(l.unit, pairs, alpha), len(pairs) > 0
}

func (s *survey) result(interrupted bool) results.History {
	h := results.History{
		Header: results.NewHeader("history", 0), Verdict: verdict.OK, Threshold: s.Policy.Default, Partial: interrupted,
		Benchmarks: []results.Line{}, Warnings: append([]string{}, s.store.warnings...),
	}
	lastRun := ""
	for i, c := range s.commits {
		if i >= s.reached {
			s.skipped[c.Hash] = "the run was interrupted before it"
		} else if s.skipped[c.Hash] == "" {
			lastRun = c.Hash
		}
		h.Commits = append(h.Commits, results.Commit{Commit: c.Hash, Subject: c.Subject, Date: c.Date, Skipped: s.skipped[c.Hash]})
	}
	var keys []verdict.Key
	for _, l := range s.lines {
		described := s.describe(l, lastRun)
		keys = append(keys, l.Key)
		if described.Verdict == verdict.Regressed || described.Verdict == verdict.Inconclusive && h.Verdict == verdict.OK {
			h.Verdict = described.Verdict
		}
		h.Benchmarks = append(h.Benchmarks, described)
	}
	h.Warnings = append(h.Warnings, s.Policy.Unmatched(keys)...)
	if h.Incomplete = lastRun != s.commits[len(s.commits)-1].Hash; h.Incomplete {
		h.Warnings = append(h.Warnings, fmt.Sprintf("HEAD was not measured, so the figures are those of %.10s", lastRun))
	}
	isCompared := func(l results.Line) bool { return l.Verdict.Compares() }
	if h.Verdict == verdict.OK && (h.Incomplete || !slices.ContainsFunc(h.Benchmarks, isCompared)) {
		h.Verdict = verdict.Inconclusive
	}
	return h
}

func (s *survey) describe(l *line, lastRun string) results.Line {
	out := results.Line{
		Name: l.Name, Package: l.Package, Unit: l.Unit, HigherIsBetter: l.unit.HigherIsBetter, Anchor: l.anchor, Steps: []results.Step{},
		Threshold: s.Policy.OwnThreshold(l.Key),
	}
	var steps [][]verdict.Pair
	var untested []string
	last := l.anchor
	for _, c := range s.commits[slices.IndexFunc(s.commits, func(c worktree.Commit) bool { return c.Hash == l.anchor }):] {
		point, isKnown := s.point(l, c.Hash, stats.Alpha)
		if !isKnown {
			why := "it gave no samples beside the anchor"
			if l.versions[c.Hash] == "" {
				why = cmp.Or(s.skipped[c.Hash], "it lacks this benchmark")
			}
			out.Points, untested = append(out.Points, results.CommitPoint{Commit: c.Hash, Skipped: why}), append(untested, c.Hash)
			continue
		}
		e, isSuspect := s.suspicion(l, c.Hash)
		out.Points = append(out.Points, results.CommitPoint{
			Commit: c.Hash, Ratio: new(results.EstimateOf(point)), Edited: l.edited[c.Hash], Unchanged: e == edge{} && c.Hash != l.anchor,
		})
		if pairs := s.store.samples(e, l.Key).Pairs; len(pairs) > 0 {
			change := ratio(l.unit, pairs, stats.Alpha)
			step := results.Step{Commit: c.Hash, Subject: c.Subject, Ratio: results.EstimateOf(change), Edited: l.edited[c.Hash], Untested: untested}
			if s.isStep(l, pairs) {
				out.Steps, steps = append(out.Steps, step), append(steps, pairs)
			} else if isSuspect && s.stepJudge(l).Leaning(pairs) != stats.NoWorse {
				out.Suspects = append(out.Suspects, step)
			}
		}
		last, untested, out.Ratio = c.Hash, nil, results.EstimateOf(point)
	}
	out.Method = s.store.samples(edge{l.anchor, l.versions[last]}, l.Key).Method
	out.Drift, out.Verdict = results.EstimateOf(s.drift(l, last, steps)), s.verdict(l, lastRun)
	if accepted, isSure := s.accept(l, out.Steps, steps); accepted != nil && (out.Verdict == verdict.Regressed || out.Verdict == verdict.Inconclusive) {
		out.Verdict = s.verdictBeside(l, last, accepted, isSure)
	}
	out.Verdict, out.Note = s.Policy.Exempt(l.Key, out.Verdict, "")
	return out
}

// drift is the last point over the steps. Each of those has an equal share of the chance to miss, and their bounds
// are combined as if all erred the same way. So the interval holds whether or not they are independent.
func (s *survey) drift(l *line, last string, steps [][]verdict.Pair) stats.Interval {
	alpha := stats.Alpha / float64(1+len(steps))
	drift, _ := s.point(l, last, alpha)
	for _, pairs := range steps {
		drift = over(drift, ratio(l.unit, pairs, alpha))
	}
	return drift
}

// over divides one interval by another.
func over(a, b stats.Interval) stats.Interval {
	if !a.Bounded() || !b.Bounded() {
		return stats.Unbounded(a.Center / b.Center)
	}
	return stats.Interval{Center: a.Center / b.Center, Low: a.Low / b.High, High: a.High / b.Low}
}

func (s *survey) verdict(l *line, lastRun string) verdict.Verdict {
	e := edge{l.anchor, l.versions[lastRun]}
	switch {
	case e.commit == "":
		return verdict.Removed
	case l.anchor == lastRun:
		return verdict.Added
	case e.commit == l.anchor || s.store.areAlike(e, l.Key):
		return verdict.OK
	}
	return verdict.Of(s.endJudge(l).Judge(s.store.samples(e, l.Key).Pairs).Decision)
}
