package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

// A Verdict is what a problem's checks have found, in a few words.
type Verdict struct {
	Text string
	// Alarming is set if something is wrong that should be right, or the reverse.
	Alarming bool
	Checked  bool
}

// Verdict counts the implementations that passed, and names the others.
func (p *Problem) Verdict() Verdict {
	var alarming bool
	passed, parts := 0, []string{""}
	for _, c := range p.Checks {
		misanswered := slices.ContainsFunc(slices.Concat(p.Rankings...), func(t results.Timing) bool {
			return t.Impl == c.Impl && t.Status == results.Wrong
		})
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
	} else if slices.ContainsFunc(slices.Concat(p.Rankings...), func(t results.Timing) bool { return t.Unverified }) {
		parts[0] = "no answer was verified"
	}
	if slices.ContainsFunc(slices.Concat(p.Rankings...), func(t results.Timing) bool { return t.Doubt != "" }) {
		parts = append(parts, "some timings NOT VERIFIED")
	}
	for _, w := range slices.Concat(p.Worsts...) {
		if w.Growth.Verdict == results.WorseThanClaimed {
			parts, alarming = append(parts, w.Impl+" is "+w.Growth.Verdict), true
		} else if w.Ratio != nil && w.Ratio.Low != nil && *w.Ratio.Low > 1 {
			parts = append(parts, fmt.Sprintf("%s can take %s× its usual time", w.Impl, table.Number(w.Ratio.Value)))
		}
	}
	return Verdict{strings.TrimPrefix(strings.Join(parts, "; "), "; "), alarming, len(p.Checks) > 0}
}

// oneOf names some winners that are tied, the likeliest first.
func oneOf(winners []string) string {
	const mostNamed = 3
	if len(winners) > mostNamed {
		return fmt.Sprintf("%s or %d others", winners[0], len(winners)-1)
	}
	return strings.Join(winners, " or ")
}

// margin compares the first winner of a ranking with the best row that is no winner.
func margin(rows []results.Timing, winners []string) string {
	wins := func(t results.Timing) bool { return slices.Contains(winners, t.Impl) }
	i := slices.IndexFunc(rows, func(t results.Timing) bool { return t.Figures != nil && !wins(t) })
	switch {
	case i < 0 && len(winners) > 1 && !hasIntervals(rows):
		return "too few rounds to tell"
	case i < 0 && len(winners) > 1:
		return "tied"
	case i < 0:
		return "the only one ranked"
	}
	first, second := rows[slices.IndexFunc(rows, wins)], rows[i]
	p, q := first.Quality, second.Quality
	switch {
	case p != nil && q != nil && p.Served > q.Served:
		return fmt.Sprintf("serves %d requests where %s serves %d", p.Served, second.Impl, q.Served)
	case p != nil && q != nil && q.Gap > p.Gap:
		return fmt.Sprintf("%s costs %s more", second.Impl, table.Percent((1+q.Gap)/(1+p.Gap)-1))
	}
	ratio := second.Ratio
	if first.Ratio.Value != 1 {
		ratio = results.EstimateOf(results.TimesOf(second.Samples).Over(results.TimesOf(first.Samples)))
	}
	times := table.Number(ratio.Value) + "×"
	if bounds := interval(ratio); bounds != "" {
		times += " (" + bounds + ")"
	}
	if second.Rank == 1 || slices.Contains(second.NotToldFrom, first.Impl) {
		return fmt.Sprintf("tied with %s, at %s", second.Impl, times)
	}
	return fmt.Sprintf("%s as fast as %s", times, second.Impl)
}

// manyWorkloads do not fit a screen.
const manyWorkloads = 3

// Summary has a line for each workload, or is nil if there are few. The parts that start all their names are given apart.
func (p *Problem) Summary() (shared string, t *table.Table) {
	if len(p.Rankings) < manyWorkloads {
		return "", nil
	}
	shared = p.Rankings[0][0].Workload
	for _, rows := range p.Rankings {
		for !strings.HasPrefix(rows[0].Workload, shared+"/") && shared != "" {
			shared = shared[:max(0, strings.LastIndex(shared, "/"))]
		}
	}
	t = table.New("workload", "best", ">time/op", "margin")
	for _, rows := range p.Rankings {
		name := rows[0].Workload
		if shared != "" {
			name = name[len(shared)+1:]
		}
		var winners []string
		for _, row := range rows {
			if row.Rank == 1 {
				winners = append(winners, row.Impl)
			}
		}
		if len(winners) == 0 {
			t.Add(name, "", "", "none is ranked")
			continue
		}
		t.Add(name, oneOf(winners), table.Duration(*rows[0].NsPerOp), margin(rows, winners))
	}
	return shared, t
}
