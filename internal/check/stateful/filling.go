package stateful

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/internal/check/blame"
)

// Filler finds an operation that puts something into an object, or gives -1. That is one after which an empty model
// answers some call otherwise. Of several it takes the one with the largest share.
func (m *Machine[S]) Filler() int {
	const size, key, value = 4, 1, 2
	s := &Source{Rand: rand.New(rand.NewPCG(0, 0)), Key: func() int { return key }, lastValue: value}
	best := -1
	for op := range m.Ops {
		showsIt := func(other int) (shows bool) {
			first, then := m.call(s, op), m.call(s, other)
			_ = blame.PanicOf(func() { // a check will report that
				filled := m.Model(size)
				m.do(filled, first)
				shows = !m.do(filled, then).is(m.do(m.Model(size), then), m.Ops[other].Comparing)
			})
			return shows
		}
		for other := range m.Ops {
			isPlain := func(op int) bool { return m.Ops[op].When == nil && m.Ops[op].Sleep == 0 }
			if isPlain(op) && isPlain(other) && (best < 0 || m.Ops[op].Share > m.Ops[best].Share) && showsIt(other) {
				best = op
			}
		}
	}
	return best
}

// Fill gives a call of one operation for each of some keys.
func (m *Machine[S]) Fill(s *Source, op int, keys []int) []Call {
	calls, usual := make([]Call, len(keys)), s.Key
	for i, key := range keys {
		s.Key = func() int { return key }
		calls[i] = m.call(s, op)
	}
	s.Key = usual
	return calls
}

// Rising sorts keys by their values for an operation. If those are neither strings nor numbers, it goes by their numbers.
func (m *Machine[S]) Rising(op int, keys []int) []int {
	if i := m.keyOf(op); i >= 0 && m.params[op][i].table != nil {
		return slices.SortedFunc(slices.Values(keys), m.params[op][i].table.compare)
	}
	return slices.Sorted(slices.Values(keys))
}

// HasKey reports whether an operation takes one.
func (m *Machine[S]) HasKey(op int) bool { return m.keyOf(op) >= 0 }

func (m *Machine[S]) keyOf(op int) int {
	return slices.IndexFunc(m.params[op], func(p param) bool { return p.sort == Key })
}
