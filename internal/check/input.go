package check

import (
	"strings"
	"sync"
	"unicode"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/choices"
)

// An input is a case that can be made again and again, so that a judge may do what it likes with its copy.
type input[C any] struct {
	value func() C
	// words are those from which Rules.Cases drew it, if it did.
	words choices.Words
}

// inputOf makes a case anew for each use, or only once if nothing changes it.
func (r Rules[F, C]) inputOf(value func() C) input[C] {
	if r.ReadOnly {
		value = sync.OnceValue(value)
	}
	return input[C]{value: value}
}

// One drawn case in repeatingShare repeats a part of itself.
const repeatingShare = 3

// small is the ith of the cases that any right implementation answers at once.
func (r Rules[F, C]) small(i, seed int) input[C] {
	if r.Small != nil {
		return r.inputOf(func() C { return r.Small(i, seed) })
	}
	if i%repeatingShare == repeatingShare-1 {
		return r.drawn(choices.Repeating(r.Cases, cases.NewRand(seed)))
	}
	return r.drawn(choices.Random(r.Cases, cases.NewRand(seed)))
}

func (r Rules[F, C]) large(shape Shape[C], size, seed int) input[C] {
	if !r.ReadOnly { // a seed must go on picking the cases that it has picked in a release
		seed = cases.NewRand(seed).Int()
	}
	return r.inputOf(func() C { return shape.Draw(cases.NewRand(seed), size) })
}

func (r Rules[F, C]) drawn(from choices.Words) input[C] {
	in := r.inputOf(func() C {
		c, _ := choices.Draw(r.Cases, from) // which it has done before
		return c
	})
	in.words = from
	return in
}

// decode makes a case of a fuzzer's bytes.
func (r Rules[F, C]) decode(data []byte) (c C, ok bool) {
	switch {
	case r.Decode != nil:
		return r.Decode(data)
	case r.Cases != nil:
		return choices.Draw(r.Cases, choices.FromBytes(data))
	}
	return c, false
}

func (r Rules[F, C]) parsed(text, name string) (input[C], error) {
	first, err := r.parse(text, name)
	return input[C]{value: func() C {
		if r.ReadOnly {
			return first
		}
		again, _ := r.parse(text, name) // as it did just above
		return again
	}}, err
}

// kept is a case that Rules.Smaller has given. Its copies are made through its text.
func (r Rules[F, C]) kept(c C) input[C] {
	if r.ReadOnly {
		return input[C]{value: func() C { return c }}
	}
	text := r.Text(c)
	return input[C]{value: func() C {
		if again, err := r.parse(text, ""); err == nil {
			return again
		}
		return c
	}}
}

// within fits a case into some limits, and reports whether that can be done.
func (r Rules[F, C]) within(in input[C], limits algos.Limits) (input[C], bool) {
	if r.Within == nil {
		return in, true
	}
	first, ok := r.Within(in.value(), limits)
	return input[C]{words: in.words, value: func() C {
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
	return len(strings.FieldsFunc(r.Text(in.value()), isSeparator))
}
