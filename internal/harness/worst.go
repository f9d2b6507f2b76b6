package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/instrument"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

// Worst searches each implementation's worst input in an instrumented build, for about so long. Then it races them all,
// in the ordinary build: on a usual input, on the worst of each, and each alone on its worst of other sizes. A wrong
// answer on any of those gives a failed check.
func Worst(ctx context.Context, sel Selection, s Settings, length time.Duration, o Observer) ([]results.Worst, []results.Check, error) {
	executable, err := instrument.Build(ctx, sel.IsBuiltIn)
	if err != nil {
		return nil, nil, fmt.Errorf("there is no instrumented build to count steps in, since %w", err)
	}
	like := s.Workloads.String()
	s.Input.Size, s.Workloads = cmp.Or(s.Input.Size, sel.Describe().WorstSize), nil
	var all []*slowness
	for _, e := range sel.Entries {
		all = append(all, &slowness{entry: e, asked: s.Input.Size})
	}
	o.Checking([]Selection{sel})
	err = sideBySide(all, cmp.Or(s.Input.Workers, runtime.GOMAXPROCS(0)), func(w *slowness) error {
		options := check.Options{Seed: s.Input.Seed, Time: length, Timeout: s.Budget, Assume: w.entry.Assumes.String()}
		return w.search(ctx, sel, executable, request{Verb: doWorst, Input: s.Input, Like: like, Options: options})
	})
	if err != nil {
		return nil, nil, cmp.Or(ctx.Err(), err)
	}

	var checks []results.Check
	for _, w := range all {
		s.Cases = w.addCases(s.Cases, like)
		checks = append(checks, newCheck(sel, w.entry, check.Result{Cases: 1}))
	}
	race, err := NewRace(sel.Problem, s)
	if err != nil {
		return nil, nil, err
	}
	o.Racing(race.Len())
	race.enter(ctx, sel.Entries, checks)
	defer race.close()
	if err := runRaces([]*Race{race}, s, o.Expecting); err != nil && ctx.Err() == nil {
		return nil, nil, err
	}
	race.explainFaults()
	var rows []results.Worst
	for _, w := range all {
		rows = append(rows, w.sumUp(race, all))
	}
	return rows, slices.DeleteFunc(checks, results.Check.AsDeclared), nil
}

// A slowness is what has been found of one implementation.
type slowness struct {
	entry Entry
	claim algos.Growth
	asked int
	found []check.Slowest
}

func (w *slowness) search(ctx context.Context, sel Selection, executable string, r request) error {
	worker, err := startWorker(ctx, sel.Problem, Entry{Index: w.entry.Index, executable: executable})
	if err != nil {
		return err
	}
	defer worker.stop()
	answer, err := worker.ask(r, noLimit)
	if crash, ok := errors.AsType[*crashError](err); ok && crash.lastInput != "" && ctx.Err() == nil { // the race will show whether it does so again
		answer.Worst.Found, err = []check.Slowest{{Size: w.asked, Case: check.CaseRef{Text: crash.lastInput}, Failed: true}}, nil
	}
	if w.found, w.claim = answer.Worst.Found, answer.Worst.Claim; err != nil {
		return fmt.Errorf("%s %s: %w", sel.Describe().Name, w.entry.Name, err)
	}
	return nil
}

// shown is the case of the size that was asked for, unless the search has ended before that, or at a panic.
func (w *slowness) shown() check.Slowest {
	last := w.found[len(w.found)-1]
	if i := slices.IndexFunc(w.found, func(f check.Slowest) bool { return f.Size == w.asked }); i >= 0 && !last.Failed {
		return w.found[i]
	}
	return last
}

func usualName(size int) string { return fmt.Sprint("input=usual/n=", size) }

func (w *slowness) nameAt(size int) string {
	return fmt.Sprintf("input=worst/of=%s/n=%d", w.entry.Name, size)
}

func (w *slowness) addCases(cases []Case, like string) []Case {
	shown := w.shown()
	for _, size := range []int{w.asked, shown.Size} {
		if !slices.ContainsFunc(cases, func(c Case) bool { return c.Name == usualName(size) }) {
			cases = append(cases, Case{Name: usualName(size), Like: like, CaseRef: check.CaseRef{UsualAt: size}})
		}
	}
	cases = append(cases, Case{Name: w.nameAt(shown.Size), Like: like, CaseRef: shown.Case})
	for _, f := range w.steepest() {
		if f.Size != shown.Size {
			cases = append(cases, Case{Name: w.nameAt(f.Size), Like: like, CaseRef: f.Case, Only: w.entry.Name})
		}
	}
	return cases
}

// rivalOn gives an implementation on a workload, or nil.
func (r *Race) rivalOn(workload, impl string) *rival {
	for _, v := range slices.Concat(r.fields...) {
		if v.info.Name == workload && v.entry.Name == impl {
			return v
		}
	}
	return nil
}

func (v *rival) times() stats.Times {
	if !v.isTimed() {
		return nil
	}
	return results.TimesOf(v.row.Samples)
}

func (v *rival) isTimed() bool { return v.row.Figures != nil && len(v.row.Samples) > 0 }

func (v *rival) meanTime() *float64 {
	if !v.isTimed() {
		return nil
	}
	return new(v.times().Mean())
}

// status tells an implementation that does not finish from a judge that does not.
func (v *rival) status() (results.Status, string) {
	note := cmp.Or(v.row.Note, v.leftOut)
	if v.isBuilt && (v.row.Status == results.OverBudget || v.leftOut != "") {
		return results.Unchecked, "its answer could not be verified: " + note
	}
	return v.row.Status, note
}

func (w *slowness) sumUp(race *Race, all []*slowness) results.Worst {
	shown := w.shown()
	worst, usual := race.rivalOn(w.nameAt(shown.Size), w.entry.Name), race.rivalOn(usualName(shown.Size), w.entry.Name)
	row := results.Worst{
		Subject: worst.row.Subject, Size: shown.Size, Input: shown.Case.Text, Steps: shown.Steps, UsualSteps: shown.UsualSteps, Lines: shown.Lines,
		Op: worst.row.Op, Ns: worst.meanTime(), UsualNs: usual.meanTime(),
	}
	switch row.Status, row.Note = worst.status(); {
	case worst.isTimed() && usual.isTimed():
		row.Ratio = new(results.EstimateOf(worst.times().Over(usual.times())))
		if low := row.Ratio.Low; low == nil || *low <= 1 {
			row.Note = "none found that is slower than usual"
		}
	case row.Status == results.OverBudget && usual.isTimed():
		least := float64(race.Budget) / *row.UsualNs
		row.Ratio, row.Note = &results.Estimate{Value: least, Low: &least}, fmt.Sprintf("it does not finish in %v", race.Budget)
	case row.Status == results.OK:
		_, why := usual.status()
		row.Note = strings.TrimSuffix("no time on the usual input: "+why, ": ")
	}
	for _, other := range all {
		if on := race.rivalOn(other.nameAt(other.shown().Size), w.entry.Name); other != w {
			status, _ := on.status()
			row.OnOthers = append(row.OnOthers, results.OnOther{Of: other.entry.Name, Status: status, Ns: on.meanTime()})
		}
	}
	unfit := 0
	for _, f := range w.found {
		point := results.WorstPoint{Size: f.Size, Steps: f.Steps, UsualSteps: f.UsualSteps}
		if v := race.rivalOn(w.nameAt(f.Size), w.entry.Name); v != nil {
			point.Ns = v.meanTime()
		}
		row.Points, row.Tried, unfit = append(row.Points, point), row.Tried+f.Tried, unfit+f.Unfit
	}
	if unfit > 0 {
		row.Note = strings.TrimPrefix(fmt.Sprintf("%s; the workload's operation panicked on %d of %d inputs, which were skipped", row.Note, unfit, row.Tried), "; ")
	}
	for last := len(row.Points) - 1; row.Points[last].Ns == nil && row.Points[last].Size > shown.Size; last-- { // where the search got nowhere
		row.Points = row.Points[:last]
	}
	w.fitGrowth(&row, race)
	return row
}
