package props

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"strings"
	"unicode"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
)

// Rules say what is right in a problem whose implementations have the type F, and whose
// inputs have the type C. Only Cases and Judge are required.
type Rules[F, C any] struct {
	// Cases draws small inputs. A failure is shrunk by drawing again with simpler
	// choices, so a counterexample is always something that Cases could give.
	Cases *rapid.Generator[C]
	// Judge tries an implementation on a case, against a reference or some laws. Its error
	// says what is wrong. It gets a copy of its own, which it may change.
	Judge func(impl F, c C) error
	// Count is how many cases to try by default. Zero means 1,000.
	Count int

	// Large are shapes of case that are tried at growing sizes, after the small ones.
	Large []Shape[C]
	// Smaller yields simpler cases, the boldest cuts first. Without it, a case that did
	// not come from Cases is shown as it is.
	Smaller func(C) iter.Seq[C]
	// Size measures a case. The default counts the words and numbers in its text.
	Size func(C) int
	// Format and Parse turn a case into the text of a file, and back. The default is JSON.
	// Errors of Parse start with the file's name.
	Format func(C) string
	Parse  func(text, name string) (C, error)
	// Draw shows a small case as a graph.
	Draw func(C) []Edge
	// Within fits a case into an implementation's limits, and reports whether that can be done.
	Within func(C, algos.Limits) (C, bool)
	// Program is Judge for a program in another language.
	Program func(Dialogue, C) error
}

// Shape is a kind of large case. An implementation goes on to the next size only while
// its times foretell that it can afford to.
type Shape[C any] struct {
	Sizes []int
	Draw  func(r *rand.Rand, size int) C
}

// Text is a case as a counterexample's file has it.
func (r Rules[F, C]) Text(c C) string {
	if r.Format != nil {
		return r.Format(c)
	}
	text, err := json.Marshal(c)
	if err != nil {
		return fmt.Sprintf("%+v\n", c)
	}
	return string(text) + "\n"
}

func (r Rules[F, C]) parse(text, name string) (c C, err error) {
	if r.Parse != nil {
		return r.Parse(text, name)
	}
	decoder := json.NewDecoder(strings.NewReader(strings.TrimPrefix(text, "\ufeff")))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&c)
	if err == nil && decoder.More() {
		err = errors.New("more follows the first")
	}
	if err != nil {
		return c, fmt.Errorf("%s: this is not one case in JSON: %w", name, err)
	}
	return c, nil
}

// A ruledCase can make its value anew, so that a judge may do with it what it likes.
type ruledCase[C any] struct {
	value func() C
	// choices are those from which Cases drew it, if it did.
	choices choices
}

// NewSuite makes the suite of a problem of your own.
func NewSuite[F, C any](rules Rules[F, C]) Suite[F] {
	const usualCount = 1000
	if rules.Cases == nil || rules.Judge == nil {
		panic("props: Rules need Cases and Judge")
	}
	s := suite[F, ruledCase[C]]{judge: func(impl F, c ruledCase[C]) error { return asMismatch(rules.Judge(impl, c.value())) }}
	s.cases = cases[ruledCase[C]]{
		count:   cmp.Or(rules.Count, usualCount),
		small:   func(_, seed int) ruledCase[C] { return rules.drawn(randomChoices(rules.Cases, newRand(seed))) },
		decode:  func(data []byte) (ruledCase[C], bool) { return rules.tryChoices(choicesOf(data)) },
		within:  rules.within,
		smaller: rules.smaller,
		size:    rules.size,
		text:    func(c ruledCase[C], _ asgraph.Format) string { return rules.Text(c.value()) },
		parse: func(text, name string) (ruledCase[C], error) {
			_, err := rules.parse(text, name)
			return ruledCase[C]{value: func() C {
				c, _ := rules.parse(text, name) // as it did just above
				return c
			}}, err
		},
		sketch: func(c ruledCase[C]) []Edge {
			if rules.Draw == nil {
				return nil
			}
			return rules.Draw(c.value())
		},
		checkReplay: true,
	}
	for _, shape := range rules.Large {
		s.ladders = append(s.ladders, ladder[ruledCase[C]]{sizes: shape.Sizes, draw: func(r *rand.Rand, size int) ruledCase[C] {
			seed := r.Int()
			return ruledCase[C]{value: func() C { return shape.Draw(newRand(seed), size) }}
		}})
	}
	if rules.Program != nil {
		s.program = func(p program, c ruledCase[C]) error { return asMismatch(rules.Program(p, c.value())) }
	}
	return s
}

// asMismatch takes a judge's own error for a wrong answer, and leaves those of a Dialogue as they are.
func asMismatch(err error) error {
	if err == nil || failureOf(err) != nil || outside.IsNoVerdict(err) {
		return err
	}
	return judge.Wrong("%v", err)
}

func (r Rules[F, C]) drawn(from choices) ruledCase[C] {
	return ruledCase[C]{choices: from, value: func() C {
		c, _ := draw(r.Cases, from) // which it has done before
		return c
	}}
}

func (r Rules[F, C]) tryChoices(from choices) (ruledCase[C], bool) {
	_, ok := draw(r.Cases, from)
	return r.drawn(from), ok
}

// kept copies a case through its text.
func (r Rules[F, C]) kept(c C) ruledCase[C] {
	text := r.Text(c)
	return ruledCase[C]{value: func() C {
		if again, err := r.parse(text, ""); err == nil {
			return again
		}
		return c
	}}
}

func (r Rules[F, C]) within(c ruledCase[C], limits algos.Limits) (ruledCase[C], bool) {
	if r.Within == nil || limits == (algos.Limits{}) {
		return c, true
	}
	_, ok := r.Within(c.value(), limits)
	return ruledCase[C]{choices: c.choices, value: func() C {
		fitted, _ := r.Within(c.value(), limits)
		return fitted
	}}, ok
}

func (r Rules[F, C]) size(c ruledCase[C]) int {
	if r.Size != nil {
		return r.Size(c.value())
	}
	return len(strings.FieldsFunc(r.Text(c.value()), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }))
}

func (r Rules[F, C]) smaller(c ruledCase[C]) iter.Seq[ruledCase[C]] {
	return func(yield func(ruledCase[C]) bool) {
		if r.Smaller != nil {
			for simpler := range r.Smaller(c.value()) {
				if !yield(r.kept(simpler)) {
					return
				}
			}
			return
		}
		for simpler := range c.choices.simpler() {
			if candidate, ok := r.tryChoices(simpler); ok && !yield(candidate) {
				return
			}
		}
	}
}
