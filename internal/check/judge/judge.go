// Package judge puts a wrong answer into words. The suites use it on generated cases, and the
// workloads on real inputs.
package judge

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/routebench/routebench/internal/check/values"
)

// Mismatch is a wrong answer.
type Mismatch struct {
	Difference string
	// Got and Want are the two answers, where they are short enough to show.
	Got, Want string
	// Fields has a line for each of the first fields in which they differ.
	Fields string
	// Case, if set, gives the input and the query as a file that the problem's suite replays.
	Case func() string
}

func (m *Mismatch) Error() string { return m.Difference }

// Wrong is a Mismatch with only a difference.
func Wrong(format string, args ...any) error { return Differs("", "", format, args...) }

// Differs is a Mismatch with both answers.
func Differs(got, want, format string, args ...any) error {
	return &Mismatch{Difference: fmt.Sprintf(format, args...), Got: got, Want: want}
}

// Equal requires that two values are equal, field by field.
func Equal[T any](got, want T, more cmp.Options) error {
	a, b := values.Of(got), values.Of(want)
	if a.Is(b, more) {
		return nil
	}
	return &Mismatch{Difference: "it differs from the right answer", Got: a.String(), Want: b.String(), Fields: strings.Join(a.Differences(b, more), "\n")}
}

// IsMismatch reports whether an error is a wrong answer.
func IsMismatch(err error) bool {
	_, ok := errors.AsType[*Mismatch](err)
	return ok
}

// When puts the circumstances before a Mismatch's difference. Any other error stays as it is.
func When(err error, format string, args ...any) error {
	if m, ok := errors.AsType[*Mismatch](err); ok {
		m.Difference = fmt.Sprintf(format, args...) + ", " + m.Difference
	}
	return err
}

// On gives a Mismatch its case. Any other error stays as it is.
func On(err error, text func() string) error {
	if m, ok := errors.AsType[*Mismatch](err); ok {
		m.Case = text
	}
	return err
}

// Unchanged requires that an argument still equals the copy that was kept of it.
func Unchanged[T comparable](what string, argument, kept []T) error {
	if !slices.Equal(argument, kept) {
		return Wrong("it changes %s that it was given", what)
	}
	return nil
}

// mostShown bounds the items of an answer that is shown.
const mostShown = 1000

// Listed shows the first of n items, with a separator between them.
func Listed(n int, separator string, show func(i int) string) string {
	var parts []string
	for i := range min(n, mostShown) {
		parts = append(parts, show(i))
	}
	if n > mostShown {
		parts = append(parts, fmt.Sprintf("… and %d more", n-mostShown))
	}
	return strings.Join(parts, separator)
}

// SizeBeyond says how a size breaks a limit, or returns "". Zero is no limit.
func SizeBeyond(size int, of string, most uint32) string {
	if most > 0 && size > int(most) {
		return fmt.Sprintf("the input has %d %s", size, of)
	}
	return ""
}
