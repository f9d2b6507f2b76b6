package gate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// A Bisection is the search for the first slow commit.
type Bisection struct {
	// Commit is the full hash of the first slow commit, or nil if the bad one is not slower.
	Commit  *string `json:"commit"`
	Subject string  `json:"subject,omitempty"`
	// Untested are the commits just before it that could not be measured. Any of them may be the cause.
	Untested []string `json:"untested,omitempty"`
	Steps    []Step   `json:"steps"`
	// The report compares that commit with the last good one, or else the two ends.
	verdict.Report
}

// A Step is one commit that was compared with the good one.
type Step struct {
	Commit  string `json:"commit"`
	Subject string `json:"subject"`
	// Verdict is the gate's, or Skipped.
	Verdict verdict.Verdict `json:"verdict"`
	// Change is that of the benchmark that got worst.
	Change *float64 `json:"change"`
	Note   string   `json:"note,omitempty"`
}

// Skipped is the verdict on a commit that does not build, or whose benchmarks fail or are missing.
const Skipped verdict.Verdict = "skipped"

type bisector struct {
	Bisection
	options Options
	repo    repository
	// slower are the rows that have regressed between the two ends. Only they are followed.
	slower []verdict.Row
	// dependent are the packages whose functions must all run.
	dependent map[string]bool
}

// Bisect finds the first commit after good, and up to bad, that is slower than good.
// It only reads the repository. If ctx ends, it gives the steps so far along with the error.
func Bisect(ctx context.Context, o Options, good, bad string) (Bisection, Outcome, error) {
	b := bisector{options: o, dependent: make(map[string]bool), Bisection: Bisection{Steps: []Step{}}}
	ends, err := b.resolve(ctx, good, bad)
	if err != nil {
		return Bisection{}, Outcome{}, err
	}
	outcome, err := b.gate(ctx, ends, false)
	if err != nil {
		return b.soFar(ctx, outcome, err)
	}
	b.slower = slices.DeleteFunc(slices.Clone(outcome.Benchmarks), func(r verdict.Row) bool { return r.Verdict != verdict.Regressed })
	b.note(ctx, Step{Commit: ends[head], Verdict: outcome.Verdict, Change: worst(b.slower)})
	if len(b.slower) > 0 {
		found, err := b.search(ctx, ends)
		if err != nil {
			return b.soFar(ctx, outcome, err)
		}
		b.Commit, b.Subject = &found[head], b.subject(ctx, found[head])
		explained, err := b.explain(ctx, ends[base], found, outcome.Warnings)
		if err != nil {
			return b.soFar(ctx, outcome, err)
		}
		outcome = explained
	}
	b.Report = outcome.Report
	return b.Bisection, outcome, nil
}

// soFar ends a search early. The outcome is that of the two ends.
func (b *bisector) soFar(ctx context.Context, outcome Outcome, err error) (Bisection, Outcome, error) {
	b.Report, outcome.Partial = outcome.Report, ctx.Err() != nil && outcome.Verdict != ""
	return b.Bisection, outcome, err
}

func (b *bisector) resolve(ctx context.Context, good, bad string) (ends [sides]string, err error) {
	if b.repo, err = openRepository(ctx, b.options.Dir); err != nil {
		return ends, err
	}
	if ends[base], err = b.repo.commit(ctx, "--good", good); err != nil {
		return ends, err
	}
	if ends[head], err = b.repo.commit(ctx, "--bad", bad); err != nil {
		return ends, err
	}
	if !b.isAncestor(ctx, ends[base], ends[head]) {
		return ends, fmt.Errorf("--good %s is not an ancestor of --bad %s; git merge-base %[1]s %[2]s names one", good, bad)
	}
	return ends, nil
}

func (b *bisector) isAncestor(ctx context.Context, older, newer string) bool {
	_, err := git(ctx, b.repo.root, "merge-base", "--is-ancestor", older, newer)
	return err == nil
}

// search halves the line of first parents from the good end to the bad, and returns the
// last good commit and the first slow one. If that is a merge, it looks into the merged branch.
func (b *bisector) search(ctx context.Context, ends [sides]string) (found [sides]string, err error) {
	listed, err := git(ctx, b.repo.root, "rev-list", "--first-parent", "--reverse", ends[base]+".."+ends[head])
	if err != nil {
		return found, err
	}
	line := append([]string{ends[base]}, strings.Fields(listed)...)
	good, bad := 0, len(line)-1
	skipped := make(map[int]bool)
	for i, more := nextProbe(good, bad, skipped); more; i, more = nextProbe(good, bad, skipped) {
		switch said, err := b.probe(ctx, ends[base], line[i]); {
		case err != nil:
			return found, err
		case said == Skipped:
			skipped[i] = true
		case said == verdict.Regressed:
			bad = i
		default:
			good = i
		}
	}
	b.Untested = line[good+1 : bad]
	if branch, ok, err := b.slowBranch(ctx, line[bad]); err != nil {
		return found, err
	} else if ok {
		return b.search(ctx, branch)
	}
	return [sides]string{line[good], line[bad]}, nil
}

// nextProbe is the commit nearest to the middle that has not been skipped.
func nextProbe(good, bad int, skipped map[int]bool) (_ int, ok bool) {
	middle := (good + bad) / 2
	for distance := range bad - good {
		for _, i := range []int{middle + distance, middle - distance} {
			if good < i && i < bad && !skipped[i] {
				return i, true
			}
		}
	}
	return 0, false
}

// slowBranch returns the ends of a branch that a commit merges, if the branch itself got slower.
func (b *bisector) slowBranch(ctx context.Context, merge string) (ends [sides]string, ok bool, err error) {
	listed, err := git(ctx, b.repo.root, "rev-parse", merge+"^@")
	parents := strings.Fields(listed)
	if err != nil || len(parents) < 2 {
		return ends, false, err
	}
	for _, tip := range parents[1:] {
		fork, err := git(ctx, b.repo.root, "merge-base", parents[0], tip)
		if err != nil || fork == tip {
			continue
		}
		if said, err := b.probe(ctx, fork, tip); err != nil || said == verdict.Regressed {
			return [sides]string{fork, tip}, true, err
		}
	}
	return ends, false, nil
}

// probe says whether a commit is slow. Where the gate cannot decide, its estimate does, with a warning.
func (b *bisector) probe(ctx context.Context, good, commit string) (verdict.Verdict, error) {
	outcome, err := b.gate(ctx, [sides]string{good, commit}, false)
	if _, ok := errors.AsType[headError](err); ok {
		b.note(ctx, Step{Commit: commit, Verdict: Skipped, Note: proc.Gist(err)})
		return Skipped, nil
	} else if err != nil {
		return "", err
	}
	rows := b.followed(outcome.Benchmarks)
	step := Step{Commit: commit, Verdict: verdict.NewReport(rows, b.options.Thresholds, nil).Verdict, Change: worst(rows)}
	said := step.Verdict
	switch {
	case len(rows) == 0 || len(rows) < len(b.slower) && said != verdict.Regressed:
		step.Verdict, step.Note, said = Skipped, "it lacks a benchmark that got slower", Skipped
	case said == verdict.Inconclusive:
		step.Note = "taken as good, by its estimate"
		if slices.ContainsFunc(rows, b.isHalfwayThere) {
			step.Note, said = "taken as slow, by its estimate", verdict.Regressed
		}
		b.Warnings = append(b.Warnings,
			fmt.Sprintf("%.10s was inconclusive, and %s; a larger --budget would make the result surer", commit, step.Note))
	}
	b.note(ctx, step)
	return said, nil
}

func sameRow(a, b verdict.Row) bool {
	return a.Package == b.Package && a.Name == b.Name && a.Unit == b.Unit
}

// followed keeps the rows that regressed between the ends, and that both sides have.
func (b *bisector) followed(rows []verdict.Row) []verdict.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r verdict.Row) bool {
		return r.Old == nil || r.New == nil || !slices.ContainsFunc(b.slower, func(s verdict.Row) bool { return sameRow(r, s) })
	})
}

// isHalfwayThere reports whether a row's estimate is nearer to the bad end's than to no change.
func (b *bisector) isHalfwayThere(r verdict.Row) bool {
	end := b.slower[slices.IndexFunc(b.slower, func(s verdict.Row) bool { return sameRow(r, s) })]
	if r.Change == nil || end.Change == nil { // from zero
		return *r.New > *r.Old
	}
	return *r.Change / *end.Change > 0.5
}

// worst is the largest change among rows.
func worst(rows []verdict.Row) (change *float64) {
	for _, r := range rows {
		if r.Change != nil && (change == nil || *r.Change > *change) {
			change = r.Change
		}
	}
	return change
}

// explain compares the first slow commit with the last good one, and names the functions that gained.
// If that step alone is no regression, the slowdown has crept in, and it is compared with the good end.
func (b *bisector) explain(ctx context.Context, goodEnd string, found [sides]string, warnings []string) (Outcome, error) {
	outcome, err := b.gate(ctx, found, true)
	if err == nil && outcome.Verdict != verdict.Regressed && found[base] != goodEnd {
		b.Warnings = append(
			b.Warnings,
			fmt.Sprintf("%.10s is where the slowdown passes the threshold, but is no clear regression alone; it is compared with the good end",
				found[head]),
		)
		outcome, err = b.gate(ctx, [sides]string{goodEnd, found[head]}, true)
	}
	for _, warning := range slices.Concat(warnings, b.Warnings) {
		if !slices.Contains(outcome.Warnings, warning) {
			outcome.Warnings = append(outcome.Warnings, warning)
		}
	}
	return outcome, err
}

func (b *bisector) gate(ctx context.Context, commits [sides]string, profile bool) (Outcome, error) {
	t := comparison{Options: b.options}
	t.Progress = func(doing string) { b.options.Progress(fmt.Sprintf("%.10s: %s", commits[head], doing)) }
	t.Step = func(doing string) { b.options.Step(fmt.Sprintf("%.10s: %s", commits[head], doing)) }
	if !profile {
		t.ProfileDir = nil
	}
	if len(b.slower) > 0 {
		t.Shard, t.Units = Shard{}, nil
		for _, r := range b.slower {
			t.Units = append(t.Units, r.Unit)
		}
		t.wanted = func(p *testPackage, function string) bool {
			return slices.ContainsFunc(b.slower, func(r verdict.Row) bool {
				return r.Package == p.importPath && (function == "" || benchtext.FunctionOf(r.Name) == function || b.dependent[r.Package])
			})
		}
	}
	outcome, err := t.run(ctx, b.repo, commits)
	for _, f := range t.functions {
		b.dependent[f.pkg.importPath] = b.dependent[f.pkg.importPath] || f.scope == withPredecessors
	}
	return outcome, err
}

func (b *bisector) note(ctx context.Context, step Step) {
	step.Subject = b.subject(ctx, step.Commit)
	b.Steps = append(b.Steps, step)
}

func (b *bisector) subject(ctx context.Context, commit string) string {
	subject, _ := git(ctx, b.repo.root, "log", "-1", "--no-show-signature", "--format=%s", commit) // it is only for show
	return subject
}
