package stateful

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// Rules are those of a machine whose implementations have the type F.
func Rules[F ~func(size int) S, S any](m *Machine[S]) check.Rules[F, History] {
	const longest = 1 << 14
	rules := check.Rules[F, History]{
		Small: m.draw, Decode: m.decode, Format: m.Format, Parse: m.Parse, ReadOnly: true,
		Large: []check.Shape[History]{{Sizes: cases.Fourfold(longest), Draw: func(r *rand.Rand, n int) History { return m.feasible(m.long(r, n)) }}},
		Size:  func(h History) int { return h.len() },
	}
	rules.Operate = func(impl F, h History) { operation[F](m, h)(impl, h) }
	rules.OperateTime = func(call algos.Growth) algos.Growth {
		return algos.Growth{Formula: call.Formula + " a call", Exponent: call.Exponent + 1}
	}
	if m.Concurrent && !probe.IsOn {
		rules.Parallel = func(F) bool { return true }
	}
	if m.Concurrent && !CanOverlap() && !probe.IsOn {
		rules.Lacks = func(F) string { return "a second core, on which calls could overlap" }
	}
	return check.WithSteps(rules, check.Steps[F, History]{
		Judge:  func(impl F, h History, trail *check.Trail) error { return m.Judge(impl, h, trail) },
		Reduce: m.reduce, Explains: explains, Sized: m.sized, Prepare: func(h History) (History, func(F, History)) {
			h.effort = Usual
			return h, operation[F](m, h)
		},
	})
}

// explains reports whether a history has every operation that a known counterexample has.
func explains(known, h History) bool {
	calls := h.Calls()
	return !slices.ContainsFunc(known.Calls(), func(needed Call) bool {
		return !slices.ContainsFunc(calls, func(c Call) bool { return c.Op == needed.Op })
	})
}
