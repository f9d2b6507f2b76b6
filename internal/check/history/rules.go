package history

import (
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
)

// Rules are those of a machine whose implementations have the type F.
func Rules[F ~func(size int) S, S any](m *Machine[S]) check.Rules[F, History] {
	const longest = 1 << 14
	rules := check.Rules[F, History]{
		Small: m.small, Decode: m.decode, Smaller: m.smaller, Format: m.Format, Parse: m.parse, ReadOnly: true,
		Large: []check.Shape[History]{{Sizes: cases.Fourfold(longest), Draw: m.long}},
		Size:  func(h History) int { return len(h.calls()) },
		Judge: func(impl F, h History) error { return m.Judge(impl, h) },
		Within: func(h History, limits algos.Limits) (History, bool) {
			return h, judge.SizeBeyond(h.Size, "entries", limits) == ""
		},
	}
	if m.concurrent {
		rules.Parallel = func(F) bool { return true }
	}
	if m.concurrent && !CanOverlap() {
		rules.Lacks = func(F) string { return "a second core, on which calls could overlap" }
	}
	return rules
}

// Judge tries an implementation on a history.
func (m *Machine[S]) Judge(impl func(size int) S, h History) error {
	if h.isConcurrent() {
		return m.judgeConcurrent(impl, h)
	}
	calls := h.Stages[0]
	want, object := m.Results(m.model(h.Size), calls), impl(h.Size)
	for i, c := range calls {
		got := m.do(object, c)()
		if got == want[i] {
			continue
		}
		if !slices.Equal(want, m.Results(m.model(h.Size), calls)) {
			return judge.Wrong("the model answers these calls differently from one run to the next, so it can judge nothing")
		}
		return m.differs(c, i, got, want[i])
	}
	return nil
}

func (m *Machine[S]) differs(c Call, i int, got, want string) error {
	return judge.Differs(got, want, "call %d, %s, does not return what the model does", i+1, m.show(c))
}
