package problem

import (
	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/stateful"
)

// Args gives a call its arguments. An operation must ask for the same ones, in the same order, every time.
// Its methods give whole numbers, and an Arg any other type.
type Args struct{ from *stateful.Args }

// Key is a number from 0 up, of a range so small that calls often meet on the same.
func (a Args) Key() int { return a.from.Key() }

// Value is a number from 0 up, which is often one that no other call has.
func (a Args) Value() int { return a.from.Value() }

// IntN is a number from 0 to n-1.
func (a Args) IntN(n int) int { return a.from.IntN(n) }

// An Arg is a key or a value of any type. Make it once, outside the operations. Its values are made before anything is
// timed, and a counterexample shows them as Go values.
type Arg[T any] struct{ typed *stateful.Typed[T] }

// Keys makes keys from the numbers 0, 1, 2 and so on. The function must always give the same key for a number.
func Keys[T any](key func(n int) T) Arg[T] { return Arg[T]{stateful.NewTyped(stateful.Key, key)} }

// Values is Keys for values.
func Values[T any](value func(n int) T) Arg[T] {
	return Arg[T]{stateful.NewTyped(stateful.Value, value)}
}

// KeysFrom takes keys from a generator. They differ from each other for as long as it has new ones to give.
func KeysFrom[T any](g *rapid.Generator[T]) Arg[T] { return Arg[T]{stateful.NewDrawn(stateful.Key, g)} }

// ValuesFrom is KeysFrom for values.
func ValuesFrom[T any](g *rapid.Generator[T]) Arg[T] {
	return Arg[T]{stateful.NewDrawn(stateful.Value, g)}
}

// Of gives a call's next argument.
func (x Arg[T]) Of(a Args) T { return x.typed.Of(a.from) }
