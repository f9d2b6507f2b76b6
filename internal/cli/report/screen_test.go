package report

import (
	"testing"

	"github.com/routebench/routebench/internal/results"
)

func TestTheFirstScreenShowsEveryRivalAndCallsATieATie(t *testing.T) {
	row := func(impl string, ns ...float64) results.Timing {
		r := results.Timing{Subject: results.Subject{Problem: "sort", Impl: impl}, Workload: "input=random/n=9", Status: results.OK, Figures: new(results.Figures)}
		for i, ns := range ns {
			r.Samples = append(r.Samples, results.Sample{Ops: 1, Ns: ns, Process: i + 1})
		}
		return r
	}
	rows := []results.Timing{row("slow", 80, 80, 80, 80), row("quick", 10, 10, 10, 10), row("twin", 11, 10, 11, 10), row("snail", 1e5, 1e5, 1e5, 1e5)}
	results.Rank(rows)
	rows = append(rows, results.Timing{Subject: results.Subject{Problem: "sort", Impl: "bad"}, Workload: rows[0].Workload, Status: results.Wrong, Note: "it loses one"})
	doc := results.Document[results.Timing]{Results: rows, LeftOut: []results.LeftOut{{Subject: results.Subject{Problem: "sort", Impl: "small"}, Workload: rows[0].Workload, Why: "it is too large"}}}
	const want = `  #  impl   time/op  × fastest  95% interval  speed                 note
sort (random n=9)
  1  quick  10.0 ns       1.00                ████████████████████
  1  twin   10.5 ns       1.05  0.961–1.14    ███████████████████▏  tied with quick
  3  slow   80.0 ns       8.00                ██▌
  4  snail   100 µs      10000                ▏
  -  bad    WRONG: it loses one
  -  small  left out: it is too large

`
	if got := New(&results.Saved{Runs: []results.Document[results.Timing]{doc}}, nil).Screen("text"); got != want {
		t.Errorf("got\n%s", got)
	}
}
