package gate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/verdict"
)

func (t *comparison) outcome(interrupted bool) Outcome {
	var rows []verdict.Row
	for _, f := range t.functions {
		for s := range f.series() {
			row := s.Row
			if s.isUndecided() {
				row.Note = joinNotes(s.bound(), t.remedy(f, s, interrupted), row.Note)
			}
			row.Note = joinNotes(row.Note, s.alignmentNote())
			rows = append(rows, row)
		}
	}
	t.warnOfShared()
	if t.baseIsHead && !t.codeDiffers && !interrupted {
		t.warn("the base is the very commit under test, and no edit has changed the code of a benchmark; --base names another, such as --base HEAD~1")
	}
	if !t.canRunInStep() && t.compared > 0 {
		t.warn("the two sides cannot run in step with this system, Go release or -overlay flag; they ran one after the other, which is noisier")
	}
	if len(t.unjudged) > 0 {
		t.warn("not compared: the units %s, since nothing says which way is better; name them in --units to take lower as better",
			some(t.unjudged))
	}
	if interrupted {
		t.warnOfGap("the gate was interrupted, so these results are partial")
	}
	report := verdict.NewReport(rows, t.Thresholds, t.warnings)
	if report.Incomplete = t.incomplete; interrupted && t.ended.IsZero() && report.Verdict == verdict.OK { // some are not even known
		report.Verdict = verdict.Inconclusive
	}
	return Outcome{Report: report, OldSamples: t.raw[base].Bytes(), NewSamples: t.raw[head].Bytes(), Partial: interrupted}
}

func joinNotes(notes ...string) string {
	return strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
}

// bound says how bad an undecided series can be.
func (s *series) bound() string {
	most, word := s.last.Ratio.High-1, "more"
	switch {
	case slices.Contains(timerUnits, s.Unit):
		word = "slower"
	case s.unit.HigherIsBetter:
		word = "less"
	}
	if s.unit.HigherIsBetter {
		most = 1 - s.last.Ratio.Low
	}
	switch {
	case len(s.full) == 0:
		return "it has had no full run"
	case math.IsInf(most, 0) || s.unit.HigherIsBetter && most >= 1:
		return "too few pairs for a bound"
	}
	return fmt.Sprintf("at most %.1f %% %s", 100*most, word)
}

// remedy says what would decide a series. All that are undecided share the time evenly until it is.
func (t *comparison) remedy(f *function, s *series, interrupted bool) string {
	switch {
	case interrupted:
		return "interrupted"
	case f.abandoned:
		return "its sampling stopped early"
	case s.onAlignment:
		return "it is within the threshold in one of the two alignments that builds get"
	case s.last.ToGo == measure.Never:
		return "it is too noisy, or too near the threshold, for any budget within reason"
	}
	var more time.Duration
	for _, f := range t.functions {
		for _, c := range f.benchmarks {
			if !f.abandoned {
				more += min(c.toGo(), s.last.ToGo)
			}
		}
	}
	// With the time foreseen, the chance of a decision is only a half.
	const forLuck = 2
	return "about --budget " + roundedUp(t.ended.Sub(t.began)+forLuck*more/time.Duration(t.lanes)) + " would decide it"
}

func roundedUp(d time.Duration) string {
	switch {
	case d <= 90*time.Second:
		return fmt.Sprintf("%.0fs", 10*math.Ceil(d.Seconds()/10))
	case d <= 2*time.Hour:
		return fmt.Sprintf("%.0fm", math.Ceil(d.Minutes()))
	}
	return fmt.Sprintf("%.0fh", math.Ceil(d.Hours()))
}

// keepRaw adds a pair to the samples that are kept for benchstat.
func (t *comparison) keepRaw(f *function, results [sides]testbin.Result) {
	for side, r := range results {
		if r.Values != nil {
			fmt.Fprintf(&t.raw[side], "pkg: %s\n%s\n", f.pkg.importPath, r.Line)
		}
	}
}

// warnOfSkips names the benchmarks that have skipped themselves in a run of the head, by their reasons.
func (t *comparison) warnOfSkips(p *testPackage, run *testbin.Process) {
	skips := slices.Clone(run.Skips)
	for _, name := range p.functions[head] {
		hasRun := slices.ContainsFunc(run.Results, func(r testbin.Result) bool { return benchtext.FunctionOf(r.Name) == name })
		if !hasRun && !t.canRunInStep() && t.Skip == "" && !strings.Contains(t.Bench, "/") { // only the hooks would tell
			skips = append(skips, testbin.Skip{Name: name})
		}
	}
	var reasons []string
	names := make(map[string][]string)
	for _, skip := range skips {
		if names[skip.Reason] == nil {
			reasons = append(reasons, skip.Reason)
		}
		names[skip.Reason] = append(names[skip.Reason], skip.Name)
	}
	for _, reason := range reasons {
		t.skipped = true
		t.warnOfGap("not compared: %s of %s, skipped in %s: %s", some(names[reason]), p.importPath, t.describe(head),
			cmp.Or(reason, "no reason is known"))
	}
}

// explainLacks says why a side has no result for some of a function, if that is not simply new or gone. failure is the base's.
func (t *comparison) explainLacks(f *function, runs pair, failure error) {
	if f.failsOnBase = failure != nil; f.failsOnBase {
		t.warnOfGap("not compared: %s, or some of it, since %s", f.name, proc.Gist(failure))
	}
	skips := func(side int, name string) bool {
		return slices.ContainsFunc(runs[side].Skips, func(s testbin.Skip) bool {
			return strings.HasPrefix(f.pkg.ownName(name)+"/", s.Name+"/")
		})
	}
	for s := range f.series() {
		switch {
		case s.Verdict == verdict.Removed && skips(head, s.Name):
			s.Note = "it now skips itself"
		case s.Verdict == verdict.Added && skips(base, s.Name):
			s.Note = "it skips itself on the base"
			t.warnOfGap("not compared: %s, or some of it, which skips itself in %s", f.name, t.describe(base))
		case s.Verdict == verdict.Added && f.failsOnBase:
			s.Note = "it fails on the base"
		}
	}
}

func (t *comparison) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(t.warnings, warning) {
		t.warnings = append(t.warnings, warning)
	}
}

// warnOfGap is for a benchmark that is there and was not compared, so that a regression may have gone unseen.
func (t *comparison) warnOfGap(format string, args ...any) {
	t.incomplete = true
	t.warn(format, args...)
}

// some lists the first few names.
func some(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
