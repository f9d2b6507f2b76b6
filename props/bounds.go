package props

import (
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/alliances"
)

// Bounds checks a qos.Bounder.
func Bounds(t T, bound qos.Bounder) {
	t.Helper()
	Test(t, BoundsSuite(), algos.Impl[qos.Bounder]{New: bound})
}

// BoundsSuite requires the cost of the cheapest walk from every entry into every AS.
func BoundsSuite() Suite[qos.Bounder] {
	rules := allianceRules[qos.Bounder](450, alliances.AnyNumber, false)
	rules.Judge, rules.Program = asCaller(judgeBounds), judgeBoundsProgram
	rules.Operate = func(bound qos.Bounder, f *qos.File) { bound(alliances.NetworkOf(f), f.Request.To) }
	return NewSuite(rules)
}

// A Bounder may decline an alliance as too large, but none of at most alwaysBounded ASes.
const alwaysBounded = 40

func judgeBounds(bound qos.Bounder, f *qos.File, caller judge.Caller) error {
	right := alliances.NewReference(&f.Alliance, f.Capacity)
	return alliances.OnNetwork(f, func(n *qos.Network) error {
		compare := func(to []qos.AS, got [][]float64) error {
			return alliances.CompareBounds(n, right.Arrivals, to, got, func(i int) []float64 { return right.Bounds(to[i]) })
		}
		// After the case's own destinations come as many others, then the source with one of them twice, and none at all.
		lists := [][]qos.AS{f.Request.To, slices.Concat([]qos.AS{f.Request.From}, f.Request.To[1:]), {f.Request.To[0], f.Request.From, f.Request.To[0]}, {}}
		if len(f.Names) > alliances.MostOfModerate {
			lists = lists[:1]
		}
		var first [][]float64
		destinations := judge.Buffer[qos.AS]{Caller: caller, What: "the destinations"}
		for i, to := range lists {
			got := bound(n, destinations.Lend(to))
			if got == nil && len(f.Names) > alwaysBounded {
				return ErrTooLarge
			}
			if err := destinations.TakeBack(); err != nil {
				return err
			}
			if err := compare(to, got); err != nil {
				return err
			}
			if i == 0 {
				first = got
			}
		}
		return judge.When(compare(f.Request.To, first), "a later call overwrites its answer, and then")
	})
}

func judgeBoundsProgram(d Dialogue, f *qos.File) error {
	right, to := alliances.NewReference(&f.Alliance, f.Capacity), f.Request.To
	return alliances.OnNetwork(f, func(n *qos.Network) error {
		if err := d.Load(alliances.Text(&f.Alliance, f.Capacity), "csv"); err != nil {
			return err
		}
		got, err := alliances.AskBounds(d, n, to)
		if err != nil {
			return err
		}
		return alliances.CompareBounds(n, right.Arrivals, to, got, func(i int) []float64 { return right.Bounds(to[i]) })
	})
}
