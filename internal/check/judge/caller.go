package judge

import "slices"

// A slice that is passed in stays the caller's. An implementation may read it during the call, and no more: it must
// not change it, write into the room beyond its length as append does, or look at it later. A test that passes a new,
// exact slice for each call sees only the first of those. A real caller has one buffer, which it fills again and again.

// A Caller says how arguments are passed. The zero Caller makes new memory for each.
type Caller struct{ reuses bool }

// AsCaller runs a judge with a Caller that reuses its memory. After a wrong answer it runs it again with one that does
// not, so that reuse is blamed only if it matters.
func AsCaller(judge func(Caller) error) error {
	err := judge(Caller{reuses: true})
	if !IsMismatch(err) {
		return err
	}
	if plain := judge(Caller{}); IsMismatch(plain) {
		return plain
	}
	return When(err, "when the caller reuses the memory that it has passed in")
}

// spareRoom is how many items lie beyond an argument's length. It is more than one vector store writes.
const spareRoom = 19

// A Buffer is the caller's memory for one argument.
type Buffer[T comparable] struct {
	Caller
	// What names the argument. Filler is a valid item, which stands wherever there is no other.
	What   string
	Filler T

	memory, lent []T
}

// Lend gives a copy of some items to pass in, with room behind it. Nil stays nil.
func (b *Buffer[T]) Lend(items []T) []T {
	if b.lent = items; items == nil {
		return nil
	}
	if !b.reuses || len(b.memory) < len(items)+spareRoom {
		b.memory = slices.Repeat([]T{b.Filler}, len(items)+spareRoom)
	}
	return b.memory[:copy(b.memory, items)]
}

// TakeBack requires that the memory is as it was lent. A Caller that reuses it then writes over it.
func (b *Buffer[T]) TakeBack() error {
	if b.lent == nil {
		return nil
	}
	given, room := b.memory[:len(b.lent)], b.memory[len(b.lent):][:spareRoom]
	if err := Unchanged(b.What, given, b.lent); err != nil {
		return err
	}
	if slices.ContainsFunc(room, func(item T) bool { return item != b.Filler }) {
		return Wrong("it writes past the length of %s that it was given, into the caller's memory", b.What)
	}
	for i := 0; i < len(given) && b.reuses; i++ {
		given[i] = b.Filler
	}
	return nil
}
