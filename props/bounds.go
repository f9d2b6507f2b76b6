package props

import (
	"cmp"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
)

// Bounds checks a qos.Bounder.
func Bounds(t T, bound qos.Bounder) {
	t.Helper()
	Test(t, BoundsSuite(), algos.Impl[qos.Bounder]{New: bound})
}

// BoundsSuite requires the cost of the cheapest walk from every entry into every AS.
func BoundsSuite() Suite[qos.Bounder] {
	rules := allianceRules[qos.Bounder](450, anyNumber, false)
	rules.Judge, rules.Program = judgeBounds, judgeBoundsProgram
	return NewSuite(rules)
}

// onNetwork splits a case's alliance, and adds the law that an implementation leaves it alone.
func onNetwork(f *qos.File, use func(*qos.Network) error) (err error) {
	n, err := qos.NewNetwork(&f.Alliance, f.Capacity)
	if err != nil {
		return err
	}
	restore := judge.GuardNetwork(n)
	defer func() {
		if changed := restore(); changed != nil {
			_ = recover()
			err = changed
		}
	}()
	return use(n)
}

// A Bounder may decline an alliance as too large, but none of at most alwaysBounded ASes.
const alwaysBounded = 40

func judgeBounds(bound qos.Bounder, f *qos.File) error {
	right := reference.NewAlliance(&f.Alliance, f.Capacity)
	return onNetwork(f, func(n *qos.Network) error {
		compare := func(to []qos.AS, got [][]float64) error {
			return judge.Bounds(n, right.Arrivals, to, got, func(i int) []float64 { return right.Bounds(to[i]) })
		}
		// After the case's own destinations come the source, one of them twice, and none at all.
		lists := [][]qos.AS{f.Request.To, {f.Request.To[0], f.Request.From, f.Request.To[0]}, {}}
		if len(f.Names) > mostMirrored {
			lists = lists[:1]
		}
		var first [][]float64
		for i, to := range lists {
			given := slices.Clone(to)
			got := bound(n, given)
			if got == nil && len(f.Names) > alwaysBounded {
				return ErrTooLarge
			}
			if err := cmp.Or(judge.Unchanged("the destinations", given, to), compare(to, got)); err != nil {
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
	right, to := reference.NewAlliance(&f.Alliance, f.Capacity), f.Request.To
	return onNetwork(f, func(n *qos.Network) error {
		if err := d.Load(outside.AllianceText(&f.Alliance, f.Capacity), "csv"); err != nil {
			return err
		}
		got, err := outside.Bounds(d, n, to)
		if err != nil {
			return err
		}
		return judge.Bounds(n, right.Arrivals, to, got, func(i int) []float64 { return right.Bounds(to[i]) })
	})
}
