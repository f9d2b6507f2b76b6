package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/results"
)

func timed(impl string, ns ...float64) results.Timing {
	r := results.Timing{Subject: results.Subject{Impl: impl}, Status: results.OK, Figures: new(results.Figures)}
	for i, ns := range ns {
		r.Samples = append(r.Samples, results.Sample{Ops: 1, Ns: ns, Process: i + 1})
	}
	return r
}

func TestAMarginSaysWhatIsKnownEvenOfATie(t *testing.T) {
	for want, slow := range map[string]results.Timing{
		"2.00× (1.68–2.38) as fast as slow":     timed("slow", 22, 20/1.1, 22, 20/1.1),
		"tied with slow, at 2.00× (0.560–7.15)": timed("slow", 40, 10, 40, 10),
	} {
		rows := []results.Timing{timed("quick", 10, 10, 10, 10), slow}
		results.Rank(rows)
		if got := margin(rows, []string{"quick"}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNoTieIsClaimedWithoutAnInterval(t *testing.T) {
	for want, slow := range map[string][]float64{"too few rounds to tell": {50}, "tied": {40, 5, 40, 5}} {
		rows := []results.Timing{timed("quick", slices.Repeat([]float64{10}, len(slow))...), timed("slow", slow...)}
		results.Rank(rows)
		if note, inSummary := ties(rows, 1), margin(rows, []string{"quick", "slow"}); !strings.HasPrefix(note, want) || inSummary != want {
			t.Errorf("got %q and %q, want %q", note, inSummary, want)
		}
	}
}
