package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/results"
)

// Report is saved results, arranged by problem.
type Report struct {
	Problems []*Problem
	Gates    []Gate
	// Machines describes each one on which something was measured.
	Machines []string
}

// Problem is all that was saved about one.
type Problem struct {
	Name string
	// Rankings has each workload's rows.
	Rankings [][]results.Timing
	Checks   []results.Check
	Scalings [][]results.Scaling
	Profiles []results.Profile
	LeftOut  []results.LeftOut
}

// Reservations has a sentence for each thing that the checks and rankings do not cover.
func (p *Problem) Reservations() []string {
	lines := LeftOutLines(p.LeftOut)
	for _, c := range p.Checks {
		if text := Reservations(c); text != "" {
			lines = append(lines, fmt.Sprintf("%s was checked on %d cases: %s", c.Impl, c.Cases, text))
		}
	}
	return lines
}

const method = "Each implementation first passed its property tests, and then had its answers on the very input verified. " +
	"Rivals ran in processes of their own, in short rounds of shuffled order. A ratio is taken over paired rounds, " +
	"and its 95 % interval over processes. Rivals that cannot be told apart share a rank. " +
	"Held memory is the live heap beyond the input. Nothing wrong or over budget is ranked."

// Method says how the report's figures were made.
func (r *Report) Method() string {
	switch {
	case len(r.Gates) == 0:
		return method
	case len(r.Problems) == 0:
		return gateMethod
	}
	return method + " " + gateMethod
}

// New arranges saved results. Problems come in the given order, and then any others.
func New(saved *results.Saved, order []string) *Report {
	r := new(Report)
	for _, doc := range saved.Runs {
		for from, to := 0, 1; from < len(doc.Results); to++ {
			if first := doc.Results[from]; to == len(doc.Results) || doc.Results[to].Workload != first.Workload || doc.Results[to].Problem != first.Problem {
				p := r.problem(first.Problem)
				p.Rankings = append(p.Rankings, doc.Results[from:to])
				from = to
			}
		}
		r.addChecks(doc.Checks)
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
	for _, doc := range saved.Profiles {
		for _, profile := range doc.Results {
			p := r.problem(profile.Problem)
			p.Profiles = append(p.Profiles, profile)
		}
	}
	for _, g := range saved.Gates {
		r.Gates = append(r.Gates, Gate{g})
	}
	place := func(p *Problem) uint { return uint(slices.Index(order, p.Name)) }
	slices.SortStableFunc(r.Problems, func(a, b *Problem) int { return cmp.Compare(place(a), place(b)) })
	for _, h := range saved.Headers {
		m := h.Machine
		day, _, _ := strings.Cut(h.Date, "T")
		if line := fmt.Sprintf("%s, %d cores, %s/%s, %s; %s, seed %d", m.CPU, m.Cores, m.OS, m.Arch, m.Go, day, h.Seed); !slices.Contains(r.Machines, line) {
			r.Machines = append(r.Machines, line)
		}
	}
	return r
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

// Verdict is a problem in a few words.
type Verdict struct {
	Winner, Margin, Rightness string
	// Alarming is set if something is wrong that should be right, or the reverse.
	Alarming bool
}

// Verdict names the implementation that is first on most workloads. If several are, the
// earliest workload that one of them wins decides, and those that share its first rank all win.
func (p *Problem) Verdict() (v Verdict) {
	v.Rightness, v.Alarming = p.rightness()
	firsts, most := make(map[string]int), 0
	for _, t := range slices.Concat(p.Rankings...) {
		if t.Rank == 1 {
			firsts[t.Impl]++
			most = max(most, firsts[t.Impl])
		}
	}
	for _, rows := range p.Rankings {
		wins := func(t results.Timing) bool { return t.Rank == 1 && firsts[t.Impl] == most }
		var winners []string
		for _, t := range rows {
			if wins(t) {
				winners = append(winners, t.Impl)
			}
		}
		if len(winners) == 0 {
			continue
		}
		v.Winner, v.Margin = strings.Join(winners, " = "), margin(rows, slices.IndexFunc(rows, wins), winners)
		if len(p.Rankings) > 1 {
			v.Margin = fmt.Sprintf("first in %d of %d; %s", most, len(p.Rankings), v.Margin)
		}
		break
	}
	return v
}

func (p *Problem) rightness() (text string, alarming bool) {
	passed, parts := 0, []string{""}
	for _, c := range p.Checks {
		misanswered := slices.ContainsFunc(slices.Concat(p.Rankings...), func(t results.Timing) bool { return t.Impl == c.Impl && t.Status == results.Wrong })
		switch {
		case c.KnownWrong != "" && c.AsDeclared():
			parts = append(parts, c.Impl+" refuted")
		case c.Status == results.Unchecked || c.Status == results.Interrupted:
			parts = append(parts, c.Impl+" NOT CHECKED")
			alarming = true
		case c.KnownWrong != "":
			parts = append(parts, c.Impl+" NOT REFUTED")
			alarming = true
		case c.Status == results.Wrong || misanswered:
			parts = append(parts, c.Impl+" WRONG")
			alarming = true
		default:
			passed++
		}
	}
	if len(p.Checks) > 0 {
		parts[0] = fmt.Sprintf("%d of %d passed", passed, len(p.Checks))
	}
	return strings.Join(parts, "; "), alarming
}

// margin compares a ranking's row with the best one that is no winner.
func margin(rows []results.Timing, row int, winners []string) string {
	i := slices.IndexFunc(rows, func(t results.Timing) bool { return t.Figures != nil && !slices.Contains(winners, t.Impl) })
	switch {
	case i < 0 && len(winners) > 1:
		return "level"
	case i < 0:
		return "the only one ranked"
	}
	first, second := rows[row], rows[i]
	p, q := first.Quality, second.Quality
	switch {
	case p != nil && q != nil && p.Served > q.Served:
		return fmt.Sprintf("serves %d requests where %s serves %d", p.Served, second.Impl, q.Served)
	case p != nil && q != nil && q.Gap > p.Gap:
		return fmt.Sprintf("%s costs %s more", second.Impl, table.Percent((1+q.Gap)/(1+p.Gap)-1))
	case second.Rank == 1 || second.Ratio.Low != nil && *second.Ratio.Low <= 1:
		return "not told apart from " + second.Impl
	}
	return fmt.Sprintf("%s× as fast as %s", table.Number(second.Ratio.Value/first.Ratio.Value), second.Impl)
}
