package check

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/choices"
)

// An input is a case that can be made again and again, so that a judge may do what it likes with its copy.
type input[C any] struct {
	value  func() C
	origin origin
}

// words are those from which Rules.Cases drew it, if it did.
func (in input[C]) words() (choices.Words, bool) {
	return in.origin.numbers, in.origin.source == fromChoices && in.origin.smaller == nil
}

// first gives an input whose first value is one that has been made already.
func (in input[C]) first(value C) input[C] {
	isUsed := false
	return input[C]{origin: in.origin, value: func() C {
		if isUsed {
			return in.value()
		}
		isUsed = true
		return value
	}}
}

// inputOf makes a case anew for each use, or only once if nothing changes it.
func (r Rules[F, C]) inputOf(value func() C, from source, numbers ...uint64) input[C] {
	if r.ReadOnly {
		value = sync.OnceValue(value)
	}
	return input[C]{value, origin{source: from, numbers: numbers}}
}

// One drawn case in repeatingShare repeats a part of itself.
const repeatingShare = 3

// small is the ith of the cases that any right implementation answers at once.
func (r Rules[F, C]) small(i, seed int) input[C] {
	draw := choices.Random[C]
	switch {
	case r.Small != nil:
		return r.inputOf(func() C { return r.Small(i, seed) }, fromSmall, uint64(i), uint64(seed))
	case i >= r.Count && i%2 == 1:
		draw = choices.Pooled[C]
	case i < r.Count && i%repeatingShare == repeatingShare-1: // which takes twenty draws
		return r.drawn(choices.Repeating(r.Cases, cases.NewRand(seed)))
	}
	c, words := draw(r.Cases, cases.NewRand(seed))
	return r.drawn(words).first(c)
}

func (r Rules[F, C]) large(c largeCase, seed int) input[C] {
	draw := func() C { return r.Large[c.shape].Draw(cases.NewRand(seed), c.size) }
	return r.inputOf(draw, fromLarge, uint64(c.shape), uint64(c.size), uint64(seed))
}

func (r Rules[F, C]) drawn(from choices.Words) input[C] {
	return r.inputOf(func() C {
		c, _ := choices.Draw(r.Cases, from) // which it has done before
		return c
	}, fromChoices, from...)
}

// decoded makes a case of a fuzzer's bytes.
func (r Rules[F, C]) decoded(data []byte) (in input[C], ok bool) {
	if r.Decode == nil {
		return r.fromSource(fromChoices, choices.FromBytes(data))
	}
	numbers := make([]uint64, len(data))
	for i, b := range data {
		numbers[i] = uint64(b)
	}
	_, ok = r.Decode(data)
	return r.inputOf(func() C { c, _ := r.Decode(data); return c }, fromBytes, numbers...), ok
}

// smallerOf is c, the nth case that Rules.Smaller gives for another. Its copies are made through its text if they can be.
func (r Rules[F, C]) smallerOf(parent input[C], n int, c C) input[C] {
	in := input[C]{func() C { return c }, parent.origin}
	in.origin.smaller = append(slices.Clip(in.origin.smaller), uint64(n))
	switch {
	case r.ReadOnly:
	case r.readsBack(c):
		copies, _ := r.parsed(r.format(c), "")
		in.value = copies.value
	default:
		in.value = func() C { again, _ := r.nthSmaller(parent, n); return again }
	}
	return in
}

func (r Rules[F, C]) nthSmaller(parent input[C], n int) (none C, ok bool) {
	if r.Smaller == nil {
		return none, false
	}
	for c := range r.Smaller(parent.value()) {
		if n--; n == -1 {
			return c, true
		}
	}
	return none, false
}

// within fits a case into some limits, and reports whether that can be done.
func (r Rules[F, C]) within(in input[C], limits string) (input[C], bool) {
	if r.Within == nil {
		return in, true
	}
	first, ok := r.Within(in.value(), limits)
	return input[C]{origin: in.origin, value: func() C {
		if r.ReadOnly {
			return first
		}
		again, _ := r.Within(in.value(), limits)
		return again
	}}, ok
}

func (r Rules[F, C]) size(in input[C]) int {
	if r.Size != nil {
		return r.Size(in.value())
	}
	isSeparator := func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	return len(strings.FieldsFunc(r.format(in.value()), isSeparator))
}
