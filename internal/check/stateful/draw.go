package stateful

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/internal/check/cases"
)

// A Source draws calls.
type Source struct {
	Rand *rand.Rand
	// Shares say how often each operation comes.
	Shares []int
	// Keys and Values bound those arguments. If Values is zero, each call has values of its own.
	Keys, Values int
	// Key, if set, draws keys in place of an even choice below Keys.
	Key func() int

	lastValue int
	// offset is added to the numbers of a generator's values, so that each case gets others.
	offset int
}

// A typed value takes memory, so there are only mostTypedValues of them before they come round again.
const mostTypedValues = 1 << 12

// Draw gives n calls.
func (m *Machine[S]) Draw(s *Source, n int) []Call {
	total := 0
	for _, share := range s.Shares {
		total += share
	}
	calls := make([]Call, n)
	for i := range calls {
		op := 0
		for lot := s.Rand.IntN(total); lot >= s.Shares[op]; op++ {
			lot -= s.Shares[op]
		}
		calls[i] = m.call(s, op)
	}
	return calls
}

func (m *Machine[S]) call(s *Source, op int) Call {
	c := Call{op, make([]int, len(m.params[op]))}
	for i, p := range m.params[op] {
		if c.Args[i] = s.arg(p); p.table != nil && p.sort == Value {
			c.Args[i] %= mostTypedValues
		}
		if p.isDrawn() {
			c.Args[i] += s.offset
		}
	}
	return c
}

func (p param) isDrawn() bool { return p.table != nil && p.table.isDrawn() }

func (s *Source) arg(p param) int {
	switch {
	case p.sort == Key && s.Key != nil:
		return s.Key()
	case p.sort == Key:
		return s.Rand.IntN(s.Keys)
	case p.sort == bounded:
		return s.Rand.IntN(p.bound)
	case s.Values > 0:
		return s.Rand.IntN(s.Values)
	}
	s.lastValue++
	return s.lastValue
}

// Overlapping is some shares without those of the operations that are Sequential.
func (m *Machine[S]) Overlapping(shares []int) []int {
	shares = slices.Clone(shares)
	for op := range shares {
		if m.Ops[op].Sequential {
			shares[op] = 0
		}
	}
	return shares
}

// source gives each case a mix of its own, which lacks some operations altogether. An even mix seldom fills an object,
// since what removes undoes what adds (Groce and others, "Swarm Testing", 2012).
func (m *Machine[S]) source(r *rand.Rand, keys int) *Source {
	s := &Source{Rand: r, Shares: make([]int, len(m.Ops)), Keys: keys, Values: cases.Pick(r, 0, 0, 2, 4)}
	for op := range s.Shares {
		s.Shares[op] = cases.Pick(r, 0, 1, 1, 3, 10)
	}
	s.Shares[r.IntN(len(m.Ops))]++
	if slices.ContainsFunc(slices.Concat(m.params...), param.isDrawn) {
		s.offset = cases.Pick(r, 0, r.IntN(simplestFirst), r.IntN(4*simplestFirst))
	}
	return s
}

// small gives histories that grow with i. For a concurrent machine every other one has goroutines.
func (m *Machine[S]) small(i, seed int) History {
	const largestSize, mostCalls, casesPerCall, casesPerSize = 8, 80, 4, 40
	r := cases.NewRand(seed)
	size := 1 + r.IntN(min(2+i/casesPerSize, largestSize))
	if m.Concurrent && i%2 == 1 {
		return m.withGoroutines(m.source(r, 1+r.IntN(size+1)), size, longStart)
	}
	s := m.source(r, size+1+r.IntN(size+1))
	return History{Size: size, Stages: [][]Call{m.Draw(s, 1+r.IntN(min(8+i/casesPerCall, mostCalls)))}}
}

// These bound the calls before the goroutines.
const shortStart, longStart = 4, 200

// withGoroutines keeps each goroutine short, since they start together and soon drift apart. A long run of calls
// before them lets them meet where the object grows.
func (m *Machine[S]) withGoroutines(s *Source, size, longestStart int) History {
	const mostEach = 4
	r := s.Rand
	start := cases.Pick(r, 0, 0, r.IntN(2*size+1), r.IntN(2*size+1), r.IntN(longestStart))
	if start > 2*size {
		size, s.Keys = start, 2*start
	}
	h := History{Size: size, Stages: [][]Call{m.Draw(s, start)}}
	for s.Shares = m.Overlapping(s.Shares); slices.Max(s.Shares) == 0; s.Shares = m.Overlapping(s.Shares) {
		s.Shares[r.IntN(len(s.Shares))]++
	}
	for range cases.Pick(r, 2, 2, 2, 3) {
		h.Stages = append(h.Stages, m.Draw(s, 1+r.IntN(mostEach)))
	}
	// Whatever they have left behind is then looked at, by every operation and with their keys.
	for op := range s.Shares {
		s.Shares[op] = 1
	}
	end := m.Draw(s, 2*len(m.Ops))
	for _, c := range end {
		other := cases.Pick(r, cases.Pick(r, h.Stages[1:]...)...)
		if len(c.Args) > 0 && len(other.Args) > 0 && m.params[c.Op][0].sort == Key && m.params[c.Op][0] == m.params[other.Op][0] {
			c.Args[0] = other.Args[0]
		}
	}
	h.Stages = append(h.Stages, end)
	return h
}

// long gives n calls, on an object that they can fill several times over.
func (m *Machine[S]) long(r *rand.Rand, n int) History {
	const callsPerEntry = 16
	size := n / callsPerEntry
	s := m.source(r, 2*size)
	for op := range s.Shares {
		s.Shares[op] = max(m.Ops[op].Share, 1)
	}
	return History{Size: size, Stages: [][]Call{m.Draw(s, n)}}
}

// decode takes a fuzzer's bytes: one for the size, and then one for each operation and each argument.
func (m *Machine[S]) decode(data []byte) (History, bool) {
	const sizes, keys = 8, 16
	if len(data) == 0 {
		return History{}, false
	}
	var calls []Call
	for rest := data[1:]; len(rest) > 0; {
		c := Call{Op: int(rest[0]) % len(m.Ops)}
		params := m.params[c.Op]
		if len(rest) <= len(params) {
			break
		}
		for i, p := range params {
			arg := int(rest[1+i])
			switch p.sort {
			case Key:
				arg %= keys
			case bounded:
				arg %= p.bound
			}
			c.Args = append(c.Args, arg)
		}
		calls, rest = append(calls, c), rest[1+len(params):]
	}
	return History{Size: 1 + int(data[0])%sizes, Stages: [][]Call{calls}}, true
}
