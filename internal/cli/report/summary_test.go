package report

import (
	"testing"

	"github.com/routebench/routebench/internal/results"
)

func TestAMarginSaysWhatIsKnownEvenOfATie(t *testing.T) {
	row := func(impl string, ns ...float64) results.Timing {
		r := results.Timing{Subject: results.Subject{Impl: impl}, Status: results.OK, Figures: new(results.Figures)}
		for i, ns := range ns {
			r.Samples = append(r.Samples, results.Sample{Ops: 1, Ns: ns, Process: i + 1})
		}
		return r
	}
	for want, slow := range map[string]results.Timing{
		"2.00× (1.68–2.38) as fast as slow":     row("slow", 22, 20/1.1, 22, 20/1.1),
		"tied with slow, at 2.00× (0.560–7.15)": row("slow", 40, 10, 40, 10),
	} {
		rows := []results.Timing{row("quick", 10, 10, 10, 10), slow}
		results.Rank(rows)
		if got := margin(rows, []string{"quick"}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
