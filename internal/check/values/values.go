// Package values compares and shows values of a user's own types. How a value prints plays no part in comparing it.
package values

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/alecthomas/repr"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// byValue looks at every field, exported or not, and follows pointers. NaN equals NaN, and a nil slice or map an empty
// one. As always in go-cmp, a type's own Equal method decides where there is one, as for time.Time.
var byValue = cmp.Options{
	cmp.Exporter(func(reflect.Type) bool { return true }),
	cmpopts.EquateNaNs(),
	cmpopts.EquateEmpty(),
	// This is only for what is declared as an error. A struct that has an Error method is compared by its fields.
	cmp.FilterPath(func(p cmp.Path) bool { return p.Last().Type() == reflect.TypeFor[error]() }, cmp.Comparer(isSameError)),
}

func isSameError(a, b error) bool {
	return errors.Is(a, b) || errors.Is(b, a) || a != nil && b != nil && a.Error() == b.Error()
}

// A Value has any type, and is compared only with another of that type.
type Value interface {
	fmt.Stringer
	// Is reports whether two values are equal, by this package's rules and some more.
	Is(other Value, more cmp.Options) bool
	// Differences has a line for each of the first fields and elements in which it is not what is wanted.
	Differences(want Value, more cmp.Options) []string
}

// A box keeps the type with which a value was declared, which an interface would lose.
type box[T any] struct{ value T }

// Of makes a Value.
func Of[T any](value T) Value { return box[T]{value} }

// As gives back what Of was given.
func As[T any](v Value) T { return v.(box[T]).value }

func (b box[T]) String() string { return Show(b.value) }

func (b box[T]) Is(other Value, more cmp.Options) bool {
	if len(more) == 0 {
		switch this := Value(b).(type) {
		case box[int], box[bool], box[string]:
			return this == other
		}
	}
	return reflect.DeepEqual(b, other) || cmp.Equal(b, other, byValue, more) // the first is far quicker
}

func (b box[T]) Differences(want Value, more cmp.Options) []string {
	var r reporter
	cmp.Equal(b, want, byValue, more, cmp.Reporter(&r))
	return r.lines
}

// Show gives a value as Go source would, on one line and without the fields that are zero.
func Show[T any](value T) string { return show(reflect.ValueOf(&value).Elem()) }

func show(v reflect.Value) string {
	switch {
	case !v.IsValid():
		return "missing"
	case v.Type() == reflect.TypeFor[error]() && !v.IsNil():
		return fmt.Sprintf("errors.New(%q)", v.Interface())
	}
	return repr.String(v.Interface(), repr.ScalarLiterals())
}

// A reporter hears from go-cmp where two values differ.
type reporter struct {
	path  cmp.Path
	lines []string
}

func (r *reporter) PushStep(step cmp.PathStep) { r.path = append(r.path, step) }

func (r *reporter) PopStep() { r.path = r.path[:len(r.path)-1] }

func (r *reporter) Report(result cmp.Result) {
	const mostLines, stepsOfBox = 5, 2
	if result.Equal() || len(r.lines) == mostLines {
		return
	}
	var where strings.Builder
	for _, step := range r.path[min(stepsOfBox, len(r.path)):] {
		switch step := step.(type) {
		case cmp.StructField, cmp.MapIndex:
			where.WriteString(step.String())
		case cmp.SliceIndex:
			inGot, inWant := step.SplitKeys() // either is -1 where the element is missing
			fmt.Fprintf(&where, "[%d]", max(inGot, inWant))
		}
	}
	if got, want := r.path.Last().Values(); where.Len() > 0 {
		r.lines = append(r.lines, fmt.Sprintf("%s is %s, want %s", &where, show(got), show(want)))
	}
}
