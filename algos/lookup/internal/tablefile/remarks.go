package tablefile

import (
	"errors"
	"fmt"
	"slices"
)

// remarks gathers warnings, so that what applies to many lines is said once.
type remarks struct {
	name string
	// unit is what a place is, if it is no line.
	unit    string
	tallies []tally
}

type tally struct {
	kind         string
	count, place int
	first        string
}

// remark counts one more line of some kind. Only the earliest of a kind is described.
func (r *remarks) remark(kind string, place int, describe func() string) {
	i := slices.IndexFunc(r.tallies, func(t tally) bool { return t.kind == kind })
	if i < 0 {
		i = len(r.tallies)
		r.tallies = append(r.tallies, tally{kind: kind})
	}
	t := &r.tallies[i]
	t.count++
	if t.count == 1 || place < t.place {
		t.place, t.first = place, describe()
	}
}

// unknownWord is for a word that a reader does not understand.
func (r *remarks) unknownWord(line int, word string) {
	r.remark("unknown word", line, func() string {
		return "the word " + quote(word) + " is not understood, and may change where the route leads"
	})
}

func (r *remarks) warnAll(warn func(string)) {
	for _, t := range r.tallies {
		if t.count > 1 {
			t.first += fmt.Sprintf(" (and %d more like it)", t.count-1)
		}
		warn(r.at(t.place) + t.first)
	}
	r.tallies = nil
}

func (r *remarks) at(place int) string {
	if r.unit != "" {
		return fmt.Sprintf("%s: %s %d: ", r.name, r.unit, place)
	}
	return fmt.Sprintf("%s:%d: ", r.name, place)
}

// An earlierError is about a line above the one that is being read.
type earlierError struct {
	error
	line int
}

func errorIn(line int, cause error) error { return earlierError{cause, line} }

func (r *remarks) errorAt(place int, cause error) error {
	if earlier, ok := errors.AsType[earlierError](cause); ok {
		place = earlier.line
	}
	return fmt.Errorf("%s%w", r.at(place), cause)
}
