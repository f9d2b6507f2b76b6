package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
)

// Report is saved results, arranged by problem.
type Report struct {
	Problems  []*Problem
	Gates     []Gate
	Histories []History
	// Machines describes each one on which something was measured.
	Machines []string
	Warnings []string
}

// Problem is all that was saved about one.
type Problem struct {
	Name string
	// About is empty for a problem that this program does not know.
	About string
	// Rankings has each workload's rows.
	Rankings [][]results.Timing
	Checks   []results.Check
	Scalings [][]results.Scaling
	Profiles []Profiles
	Worsts   []Worsts
	LeftOut  []results.LeftOut
}

// Reservations has a sentence for each thing that the checks and rankings do not cover.
func (p *Problem) Reservations() []string {
	return append(LeftOutLines(p.LeftOut), p.CheckReservations()...)
}

// CheckReservations has those of the checks.
func (p *Problem) CheckReservations() (lines []string) {
	for _, c := range p.Checks {
		if text := Reservations(c); text != "" {
			lines = append(lines, fmt.Sprintf("%s %s was checked on %s: %s", c.Problem, c.Impl, table.CountOf(c.Cases, "case"), text))
		}
	}
	return lines
}

const (
	verifyingMethod = "Each implementation of a problem first passed its property tests, and then had its answers on the very input verified. " +
		"Nothing wrong or over budget is ranked."
	timingMethod = "Rivals ran in fresh processes, round after round, and took short turns within a round. " +
		"A ratio is taken over the processes that ran together, and so is its 95 % interval."
)

// Method says how the report's figures were made.
func (r *Report) Method() string {
	var parts []string
	var rows []results.Timing
	for _, p := range r.Problems {
		rows = append(rows, slices.Concat(p.Rankings...)...)
	}
	if slices.ContainsFunc(r.Problems, func(p *Problem) bool { return len(p.Checks) > 0 }) {
		parts = append(parts, verifyingMethod)
	}
	if len(rows) > 0 {
		methods := RankingMethods(rows).Sentences()
		if slices.ContainsFunc(rows, func(t results.Timing) bool { return t.Measured == "" }) {
			methods = append(methods, timingMethod)
		}
		parts = slices.Concat(parts, methods, []string{"In a table,"}, Legend(rows))
	}
	if len(r.Gates) > 0 {
		parts = append(parts, gateMethod)
	}
	if len(r.Histories) > 0 {
		parts = append(parts, historyMethod)
	}
	return strings.Join(parts, " ")
}

// PartialWarning is what a document that is marked as partial says of itself.
const PartialWarning = "the run was interrupted, so these results are partial"

// New arranges saved results. The known problems come first, in their order.
func New(saved *results.Saved, known []harness.Problem) *Report {
	r := new(Report)
	for _, doc := range saved.Runs {
		for from, to := 0, 1; from < len(doc.Results); to++ {
			if first := doc.Results[from]; to == len(doc.Results) || doc.Results[to].Workload != first.Workload ||
				doc.Results[to].Problem != first.Problem {
				p := r.problem(first.Problem)
				p.Rankings = append(p.Rankings, doc.Results[from:to])
				from = to
			}
		}
		r.addChecks(doc.Checks)
		r.warn(doc.Warnings...)
		if doc.Partial {
			r.warn(PartialWarning)
		}
		for _, l := range doc.LeftOut {
			p := r.problem(l.Problem)
			p.LeftOut = append(p.LeftOut, l)
		}
	}
	for _, doc := range saved.Checks {
		r.addChecks(doc.Results)
	}
	for _, doc := range saved.Scalings {
		r.addChecks(doc.Checks)
		if len(doc.Results) > 0 {
			p := r.problem(doc.Results[0].Problem)
			p.Scalings = append(p.Scalings, doc.Results)
		}
	}
	for _, doc := range saved.Worsts {
		r.addChecks(doc.Checks)
		if len(doc.Results) > 0 {
			p := r.problem(doc.Results[0].Problem)
			p.Worsts = append(p.Worsts, doc.Results)
		}
	}
	for _, doc := range saved.Profiles {
		if len(doc.Results) > 0 {
			p := r.problem(doc.Results[0].Problem)
			p.Profiles = append(p.Profiles, doc.Results)
		}
	}
	for _, g := range saved.Gates {
		r.Gates = append(r.Gates, Gate{g})
	}
	for _, h := range saved.Histories {
		r.Histories = append(r.Histories, History{h})
		r.warn(h.Warnings...)
	}
	place := func(p *Problem) uint {
		return uint(slices.IndexFunc(known, func(k harness.Problem) bool { return k.Describe().Name == p.Name }))
	}
	for _, p := range r.Problems {
		if i := place(p); i < uint(len(known)) {
			p.About = known[i].Describe().About
		}
	}
	slices.SortStableFunc(r.Problems, func(a, b *Problem) int { return cmp.Compare(place(a), place(b)) })
	for _, h := range saved.Headers {
		m := h.Machine
		day, _, _ := strings.Cut(h.Date, "T")
		line := fmt.Sprintf("%s, %d cores, %s/%s, %s; %s, seed %d", m.CPU, m.Cores, m.OS, m.Arch, m.Go, day, h.Seed)
		if !slices.Contains(r.Machines, line) {
			r.Machines = append(r.Machines, line)
		}
	}
	return r
}

func (r *Report) warn(warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(r.Warnings, w) {
			r.Warnings = append(r.Warnings, w)
		}
	}
}

func (r *Report) problem(name string) *Problem {
	i := slices.IndexFunc(r.Problems, func(p *Problem) bool { return p.Name == name })
	if i < 0 {
		i = len(r.Problems)
		r.Problems = append(r.Problems, &Problem{Name: name})
	}
	return r.Problems[i]
}

// addChecks keeps one for each implementation, and never lets a pass hide a failure.
func (r *Report) addChecks(checks []results.Check) {
	for _, c := range checks {
		p := r.problem(c.Problem)
		if i := slices.IndexFunc(p.Checks, func(old results.Check) bool { return old.Impl == c.Impl }); i < 0 {
			p.Checks = append(p.Checks, c)
		} else if c.Status == results.Wrong {
			p.Checks[i] = c
		}
	}
}
