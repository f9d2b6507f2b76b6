// Package bisect finds the commit that made a Go repository's benchmarks slower. Each of its steps is a gate.
package bisect

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/proc"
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
	session *gate.Session
	// atWork is the commit that is being gated.
	atWork string
	// slower are the rows that have regressed between the two ends. Only they are followed.
	slower []verdict.Row
	// alone means that they have been seen to regress without the other benchmarks too.
	alone bool
}

// Run finds the first commit after good, and up to bad, that is slower than good.
// It only reads the repository. If ctx ends, it gives the steps so far along with the error.
func Run(ctx context.Context, o gate.Options, good, bad string) (_ Bisection, _ gate.Outcome, err error) {
	b := bisector{Bisection: Bisection{Steps: []Step{}}}
	naming := func(tell func(string)) func(string) {
		return func(doing string) { tell(fmt.Sprintf("%.10s: %s", b.atWork, doing)) }
	}
	o.Progress, o.Step = naming(o.Progress), naming(o.Step)
	if b.session, err = gate.Open(ctx, o); err != nil {
		return Bisection{}, gate.Outcome{}, err
	}
	defer b.session.Close()
	// Whoever asks for the commit wants it even of a regression that would fail no gate.
	b.session.Policy.Accepted, b.session.Policy.ReportOnly, b.session.PolicyFile = nil, nil, policyfile.File{}
	if _, err := b.session.Repository.Resolve(ctx, "--bad", bad); err != nil {
		return Bisection{}, gate.Outcome{}, err
	}
	line, err := b.session.Repository.LineSince(ctx, "--good", good, bad)
	if err != nil {
		return Bisection{}, gate.Outcome{}, err
	}
	outcome, err := b.gate(ctx, line[0], line[len(line)-1], false)
	if err == nil {
		err = b.follow(ctx, line, &outcome)
	}
	b.Report, outcome.Partial = outcome.Report, ctx.Err() != nil && outcome.Verdict != ""
	return b.Bisection, outcome, err
}

// follow takes the outcome of the two ends. If it finds a slow commit, it puts that commit's in its place.
func (b *bisector) follow(ctx context.Context, line []worktree.Commit, outcome *gate.Outcome) error {
	good, bad := line[0], line[len(line)-1]
	b.slower = slices.DeleteFunc(slices.Clone(outcome.Benchmarks), func(r verdict.Row) bool { return r.Verdict != verdict.Regressed })
	b.Steps = append(b.Steps, Step{Commit: bad.Hash, Subject: bad.Subject, Verdict: outcome.Verdict, Change: b.worst(b.slower)})
	if len(b.slower) == 0 {
		return nil
	}
	if err := b.tryAlone(ctx, good, bad, outcome.Benchmarks); err != nil {
		return err
	}
	lastGood, firstSlow, err := b.search(ctx, line)
	if err != nil {
		return err
	}
	b.Commit, b.Subject = &firstSlow.Hash, firstSlow.Subject
	explained, err := b.gate(ctx, lastGood, firstSlow, true)
	if err == nil && explained.Verdict != verdict.Regressed && lastGood != good { // the slowdown has crept in
		b.Warnings = append(b.Warnings, fmt.Sprintf(
			"%.10s is where the slowdown passes the threshold, but is no clear regression alone; it is compared with the good end", firstSlow.Hash))
		explained, err = b.gate(ctx, good, firstSlow, true)
	}
	if err != nil {
		return err
	}
	for _, warning := range slices.Concat(outcome.Warnings, b.Warnings) {
		if !slices.Contains(explained.Warnings, warning) {
			explained.Warnings = append(explained.Warnings, warning)
		}
	}
	*outcome = explained
	return nil
}

// tryAlone finds out whether the steps can do without the benchmarks that run before the slower ones.
func (b *bisector) tryAlone(ctx context.Context, good, bad worktree.Commit, all []verdict.Row) error {
	isOther := func(r verdict.Row) bool {
		return !slices.ContainsFunc(b.slower, func(s verdict.Row) bool { return benchtext.FunctionOf(s.Name) == benchtext.FunctionOf(r.Name) })
	}
	if b.alone = slices.ContainsFunc(all, isOther); !b.alone {
		return nil
	}
	outcome, err := b.gate(ctx, good, bad, false)
	hasPassed := func(r verdict.Row) bool { return r.Verdict != verdict.Regressed }
	b.alone = err == nil && len(outcome.Benchmarks) == len(b.slower) && !slices.ContainsFunc(outcome.Benchmarks, hasPassed)
	return ctx.Err()
}

// search halves a line of first parents, which starts with a good commit and ends with a slow one. If the first slow
// commit is a merge, it looks into the merged branch.
func (b *bisector) search(ctx context.Context, line []worktree.Commit) (lastGood, firstSlow worktree.Commit, _ error) {
	good, bad := 0, len(line)-1
	skipped := make(map[int]bool)
	for i, more := nextProbe(good, bad, skipped); more; i, more = nextProbe(good, bad, skipped) {
		switch said, err := b.probe(ctx, line[0], line[i]); {
		case err != nil:
			return lastGood, firstSlow, err
		case said == Skipped:
			skipped[i] = true
		case said == verdict.Regressed:
			bad = i
		default:
			good = i
		}
	}
	b.Untested = nil
	for _, c := range line[good+1 : bad] {
		b.Untested = append(b.Untested, c.Hash)
	}
	branch, err := b.slowBranch(ctx, line[bad].Hash)
	if err != nil || branch == nil {
		return line[good], line[bad], err
	}
	return b.search(ctx, branch)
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

// slowBranch gives the line of a branch that a commit merges, if the branch itself got slower.
func (b *bisector) slowBranch(ctx context.Context, merge string) ([]worktree.Commit, error) {
	branches, err := b.session.Repository.Merged(ctx, merge)
	for _, branch := range branches {
		line, err := b.session.Repository.Line(ctx, branch.Fork, branch.Tip)
		if err != nil {
			return nil, err
		}
		if said, err := b.probe(ctx, line[0], line[len(line)-1]); err != nil || said == verdict.Regressed {
			return line, err
		}
	}
	return nil, err
}

// probe says whether a commit is slow. Where the gate cannot decide, its estimate does, with a warning.
func (b *bisector) probe(ctx context.Context, good, commit worktree.Commit) (verdict.Verdict, error) {
	outcome, err := b.gate(ctx, good, commit, false)
	if err != nil && !gate.IsHeadsFault(err) {
		return "", err
	}
	rows := slices.DeleteFunc(outcome.Benchmarks, func(r verdict.Row) bool { return !r.Verdict.Compares() })
	step := Step{Commit: commit.Hash, Subject: commit.Subject, Verdict: outcome.Verdict, Change: b.worst(rows)}
	said := step.Verdict
	switch {
	case err != nil:
		step.Verdict, step.Note, said = Skipped, proc.Gist(err), Skipped
	case len(rows) < len(b.slower) && said != verdict.Regressed:
		step.Verdict, step.Note, said = Skipped, "it lacks a benchmark that got slower", Skipped
	case said == verdict.Inconclusive:
		step.Note = "taken as good, by its estimate"
		if slices.ContainsFunc(rows, b.isHalfwayThere) {
			step.Note, said = "taken as slow, by its estimate", verdict.Regressed
		}
		b.Warnings = append(b.Warnings, fmt.Sprintf("%.10s was inconclusive, and %s; a larger --budget would make the result surer", commit.Hash, step.Note))
	}
	b.Steps = append(b.Steps, step)
	return said, nil
}

// atBadEnd is the row of the two ends that a row follows.
func (b *bisector) atBadEnd(r verdict.Row) verdict.Row {
	return b.slower[slices.IndexFunc(b.slower, func(s verdict.Row) bool { return s.Key() == r.Key() })]
}

// isHalfwayThere reports whether a row's estimate is nearer to the bad end's than to no change.
func (b *bisector) isHalfwayThere(r verdict.Row) bool {
	end := b.atBadEnd(r)
	if r.Change == nil || end.Change == nil { // from zero
		return *r.New > *r.Old
	}
	return *r.Change / *end.Change > 0.5
}

// worst is the change that goes furthest the way of the bad end's. For a rate, that is down.
func (b *bisector) worst(rows []verdict.Row) (change *float64) {
	furthest := math.Inf(-1)
	for _, r := range rows {
		if r.Change == nil {
			continue
		}
		loss := *r.Change
		if end := b.atBadEnd(r); end.Change != nil && *end.Change < 0 {
			loss = -loss
		}
		if loss > furthest {
			furthest, change = loss, r.Change
		}
	}
	return change
}

func (b *bisector) gate(ctx context.Context, base, head worktree.Commit, blame bool) (gate.Outcome, error) {
	request := gate.Request{Base: base.Hash, Head: head.Hash, Alone: b.alone, Blame: blame}
	for _, r := range b.slower {
		request.Only = append(request.Only, r.Key())
	}
	b.atWork = head.Hash
	return b.session.Gate(ctx, request)
}
