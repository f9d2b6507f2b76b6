package history

import (
	"math/rand/v2"

	"github.com/routebench/routebench/internal/check/cases"
)

// A Source draws calls.
type Source struct {
	Rand *rand.Rand
	// Shares say how often each operation comes.
	Shares []int
	// Keys and Values bound those arguments. If Values is zero, each call has values of its own.
	Keys, Values int
	lastValue    int
}

// Draw gives n calls. Their arguments lie together, so that a timed run reads little memory beside the object's.
func (m *Machine[S]) Draw(s *Source, n int) []Call {
	total, mostParams := 0, 0
	for op, share := range s.Shares {
		total, mostParams = total+share, max(mostParams, len(m.params[op]))
	}
	calls, args := make([]Call, n), make([]int, 0, n*mostParams)
	for i := range calls {
		op := 0
		for lot := s.Rand.IntN(total); lot >= s.Shares[op]; op++ {
			lot -= s.Shares[op]
		}
		first := len(args)
		for _, p := range m.params[op] {
			args = append(args, s.arg(p))
		}
		calls[i] = Call{op, args[first:len(args):len(args)]}
	}
	return calls
}

func (s *Source) arg(p param) int {
	switch {
	case p == key:
		return s.Rand.IntN(s.Keys)
	case p != value:
		return s.Rand.IntN(int(p))
	case s.Values > 0:
		return s.Rand.IntN(s.Values)
	}
	s.lastValue++
	return s.lastValue
}

// source gives each case a mix of its own, which lacks some operations altogether. An even mix seldom fills an object,
// since what removes undoes what adds (Groce and others, "Swarm Testing", 2012).
func (m *Machine[S]) source(r *rand.Rand, keys int) *Source {
	s := &Source{Rand: r, Shares: make([]int, len(m.ops)), Keys: keys, Values: cases.Pick(r, 0, 0, 2, 4)}
	for op := range s.Shares {
		s.Shares[op] = cases.Pick(r, 0, 1, 1, 3, 10)
	}
	s.Shares[r.IntN(len(m.ops))]++
	return s
}

// small gives histories that grow with i. For a concurrent machine every other one has goroutines.
func (m *Machine[S]) small(i, seed int) History {
	const largestSize, mostCalls, casesPerCall, casesPerSize = 8, 80, 4, 40
	r := cases.NewRand(seed)
	size := 1 + r.IntN(min(2+i/casesPerSize, largestSize))
	if m.concurrent && i%2 == 1 {
		return m.withGoroutines(m.source(r, 1+r.IntN(size+1)), size)
	}
	s := m.source(r, size+1+r.IntN(size+1))
	return History{Size: size, Stages: [][]Call{m.Draw(s, 1+r.IntN(min(8+i/casesPerCall, mostCalls)))}}
}

// withGoroutines keeps each goroutine short, since they start together and soon drift apart. A long run of calls
// before them lets them meet where the object grows.
func (m *Machine[S]) withGoroutines(s *Source, size int) History {
	const mostEach, longStart = 4, 200
	r := s.Rand
	start := cases.Pick(r, 0, 0, r.IntN(2*size+1), r.IntN(2*size+1), r.IntN(longStart))
	if start > 2*size {
		size, s.Keys = start, 2*start
	}
	h := History{Size: size, Stages: [][]Call{m.Draw(s, start)}}
	for range cases.Pick(r, 2, 2, 2, 3) {
		h.Stages = append(h.Stages, m.Draw(s, 1+r.IntN(mostEach)))
	}
	// Whatever they have left behind is then looked at, by every operation and with their keys.
	for op := range s.Shares {
		s.Shares[op] = 1
	}
	end := m.Draw(s, 2*len(m.ops))
	for _, c := range end {
		other := cases.Pick(r, cases.Pick(r, h.Stages[1:]...)...)
		if len(c.Args) > 0 && len(other.Args) > 0 && m.params[c.Op][0] == key && m.params[other.Op][0] == key {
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
		s.Shares[op] = max(m.ops[op].Share, 1)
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
		c := Call{Op: int(rest[0]) % len(m.ops)}
		params := m.params[c.Op]
		if len(rest) <= len(params) {
			break
		}
		for i, p := range params {
			arg := int(rest[1+i])
			if p == key {
				arg %= keys
			} else if p != value {
				arg %= int(p)
			}
			c.Args = append(c.Args, arg)
		}
		calls, rest = append(calls, c), rest[1+len(params):]
	}
	return History{Size: 1 + int(data[0])%sizes, Stages: [][]Call{calls}}, true
}
