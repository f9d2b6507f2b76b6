package stateful

import (
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/blame"
)

// These are for the search of a worst case, which is a new object and as many calls in a row as its size.

// sized gives a generator of such histories, and one with the usual mix of calls.
func (m *Machine[S]) sized(size int, seed uint64) (*rapid.Generator[History], History) {
	// A typed argument is made for every number up to its own.
	const mostTypedKeys, keysPerCall = 1 << 16, 2
	shares, longest := m.NotWaiting(), 0
	var ops []int
	for op, share := range shares {
		if share > 0 {
			ops, longest = append(ops, op), max(longest, len(m.params[op]))
		}
	}
	// Every call takes as many numbers, so that each stays what it is when the operation changes.
	which, numbers := rapid.UintMax(uint(len(ops)-1)), rapid.UintMax(largestSize-1)
	call := rapid.Custom(func(t *rapid.T) Call {
		c := Call{ops[which.Draw(t, "op")], make([]int, longest)}
		for i := range c.Args {
			c.Args[i] = int(numbers.Draw(t, "argument"))
		}
		c.Args = c.Args[:len(m.params[c.Op])]
		for i, p := range m.params[c.Op] {
			switch {
			case p.sort == bounded:
				c.Args[i] %= p.bound
			case p.isDrawn() || p.table != nil && p.sort == Value:
				c.Args[i] %= max(mostTypedValues, keysPerCall*size)
			case p.table != nil:
				c.Args[i] %= max(mostTypedKeys, keysPerCall*size)
			}
		}
		return c
	})
	of := func(calls []Call) History { return History{Size: size, Stages: [][]Call{calls}} }
	if slices.ContainsFunc(ops, func(op int) bool { return m.Ops[op].Share > 0 }) {
		for op := range shares {
			shares[op] *= m.Ops[op].Share
		}
	}
	usual := m.Draw(&Source{Rand: rand.New(rand.NewPCG(seed, 0)), Shares: shares, Keys: keysPerCall * size}, size)
	return rapid.Map(rapid.SliceOfN(call, 0, size), of), of(usual)
}

// operation gets a history's calls ready, and gives what makes them on a new object.
func operation[F ~func(size int) S, S any](m *Machine[S], h History) func(F, History) {
	tape := m.Tape(h.Calls())
	return func(impl F, _ History) {
		blame.InImpl(func() {
			object := impl(h.Size)
			tape.Run(object, 0, tape.Len())
			m.End(object)
		})
	}
}
