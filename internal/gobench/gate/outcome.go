package gate

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/culprits"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/proc"
)

// rows has one for each series.
func (c *Comparison) rows(interrupted bool) (rows []verdict.Row) {
	judge := c.judges()
	for _, s := range c.Series {
		row := verdict.Row{Name: s.Name, Package: s.Package, Unit: s.Unit.Name, Method: c.Method(s)}
		switch row.Describe(s.values(base), s.values(head)); s.Presence {
		case OnlyBase, OnlyHead:
			row.Note = s.whyOneSided()
		case AsBase, AsEarlier:
			row.Decide(verdict.OK, stats.Interval{Center: 1, Low: 1, High: 1})
			row.Samples = [sides]int{}
		case OnBoth:
			c.judge(&row, s, judge(s), interrupted)
			row.Note = joinNotes(row.Note, c.editNote(s))
		}
		if s.Unit.Unknown && row.Verdict.Compares() {
			row.Verdict, row.Note = verdict.Unjudged, ""
		}
		rows = append(rows, row)
	}
	return rows
}

func (c *Comparison) judge(row *verdict.Row, s *Series, judge verdict.Judge, interrupted bool) {
	j := judge.Judge(s.Pairs())
	if record(row, s, j); j.Decision == stats.Undecided {
		row.Note = bound(s.Unit, j.Ratio) + "; " + c.remedy(s, judge, s.Pairs(), interrupted)
	}
	if j.Decision == stats.Undecided || j.Decision == stats.Worse {
		c.applyCeiling(row, s, judge, interrupted)
	}
}

func record(row *verdict.Row, s *Series, j verdict.Judgement) {
	row.Decide(verdict.Of(j.Decision), j.Ratio)
	row.Samples = [sides]int{j.Pairs, j.Pairs}
	if !s.Unit.Counted && *row.Old > 0 && row.Change != nil {
		*row.New = *row.Old * j.Ratio.Center // the head's own median may be from when the machine had another pace
	}
}

// explain names the culprits of each row that has regressed. The rows are those of the Series.
func (c *Comparison) explain(ctx context.Context, rows []verdict.Row) {
	s := c.session
	profiler := culprits.Profiler{Dir: s.ProfileDir, Scratch: s.scratch, Length: s.Length().Length, TimeLimit: s.sampler.TimeLimit(0)}
	for i, series := range c.Series {
		if rows[i].Verdict != verdict.Regressed || !culprits.Explains(rows[i].Unit) || ctx.Err() != nil {
			continue
		}
		s.Progress("profiling " + series.Name + " for " + rows[i].Unit)
		pace := max(series.first[base].Values[verdict.TimeUnit], series.first[head].Values[verdict.TimeUnit])
		if err := profiler.Explain(ctx, culprits.Benchmark{Name: series.Name, Binaries: series.pkg.binaries, Pace: pace}, &rows[i]); err != nil && ctx.Err() == nil {
			c.warn("could not profile %s: %s", series.Name, proc.Gist(err))
		}
	}
}

// bound says how bad an undecided series can be.
func bound(unit verdict.Unit, ratio stats.Interval) string {
	most, word := ratio.High-1, "more"
	if unit.HigherIsBetter {
		most, word = 1-ratio.Low, "less"
	}
	if unit.Name == verdict.TimeUnit {
		word = "slower"
	}
	if math.IsInf(most, 0) {
		return "too few pairs for a bound"
	}
	return fmt.Sprintf("at most %.1f %% %s", 100*most, word)
}

// remedy says what would decide a series.
func (c *Comparison) remedy(s *Series, judge verdict.Judge, pairs []verdict.Pair, interrupted bool) string {
	needed, isInReach := judge.Foresee(pairs)
	switch {
	case interrupted:
		return "interrupted"
	case s.group.Stopped:
		return "its sampling stopped early"
	case !isInReach:
		return "it is too noisy, or too near the threshold, for any budget within reason"
	}
	const forLuck = 2 // with the pairs foreseen, the chance of a decision is only a half
	flags := "--budget " + roundedUp(forLuck*c.spent*time.Duration(needed)/time.Duration(len(pairs)))
	if length := c.session.Length(); length != c.session.builder.Benchtime && length != testbin.DefaultBenchtime && c.session.Budget > 0 {
		flags += " --benchtime " + length.String() // or else a larger budget would go to longer runs
	}
	return "about " + flags + " would decide it"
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

// whyOneSided is empty for a benchmark that is simply new or gone.
func (s *Series) whyOneSided() string {
	switch {
	case s.Presence == OnlyBase && s.pkg.skips(head, s.Name):
		return "it now skips itself"
	case s.Presence == OnlyHead && s.pkg.skips(base, s.Name):
		return "it skips itself on the base"
	case s.Presence == OnlyHead && slices.Contains(s.pkg.failing, benchtext.FunctionOf(s.Name)):
		return "it fails on the base"
	}
	return ""
}

func (c *Comparison) outcome(rows []verdict.Row, interrupted bool) Outcome {
	if interrupted {
		c.Incomplete = true
		c.warn("the gate was interrupted, so these results are partial")
	}
	report := verdict.NewReport(rows, c.session.Policy, c.Warnings)
	report.Incomplete = c.Incomplete
	if !c.isWhole && report.Verdict == verdict.OK { // some benchmarks are not even known
		report.Verdict = verdict.Inconclusive
	}
	return Outcome{Report: report, OldSamples: c.samples(base), NewSamples: c.samples(head), Partial: interrupted}
}

// samples are a side's runs in the Go benchmark format.
func (c *Comparison) samples(side int) []byte {
	var text bytes.Buffer
	var last *Series
	for _, s := range c.Series {
		if last == nil || s.pkg != last.pkg {
			fmt.Fprintln(&text, strings.Join(slices.Concat(s.pkg.first[side].Settings, s.pkg.first[side].Units, []string{"pkg: " + s.Package}), "\n"))
		} else if s.Name == last.Name {
			continue
		}
		if last = s; s.group != nil {
			for _, results := range s.group.Rounds() {
				fmt.Fprintln(&text, results[side].Line)
			}
		} else if s.first[side].Values != nil {
			fmt.Fprintln(&text, s.first[side].Line)
		}
	}
	return text.Bytes()
}

func joinNotes(notes ...string) string {
	return strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
}

// some lists the first few names.
func some(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
