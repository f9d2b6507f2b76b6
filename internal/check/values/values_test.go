package values

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"
)

type session struct {
	User string
	hits int
	tags map[string]*int
}

func (s session) String() string { return s.User }

type status struct{ code, retries int }

func (s status) Error() string { return fmt.Sprint(s.code) }

type ring struct{ next *ring }

func loop() *ring { r := new(ring); r.next = r; return r }

func TestValuesAreComparedAsValues(t *testing.T) {
	noon := time.Date(2020, 1, 1, 12, 0, 0, 0, time.UTC)
	for name, c := range map[string]struct {
		got, want Value
		// differences is "=" for equal values.
		differences string
	}{
		"a field that String hides": {Of(session{User: "a"}), Of(session{User: "a", hits: 2}), ".hits is 0, want 2"},
		"pointers to equal values":  {Of(new(1)), Of(new(1)), "="},
		"deep inside":               {Of([]session{{tags: map[string]*int{"x": new(1)}}}), Of([]session{{tags: map[string]*int{"x": new(2)}}}), `[0].tags["x"] is 1, want 2`},
		"a missing element":         {Of([]int{1}), Of([]int{1, 2}), "[1] is missing, want 2"},
		"what prints alike":         {Of([]string{"a b"}), Of([]string{"a", "b"}), `[0] is "a b", want "a"; [1] is missing, want "b"`},
		"types behind an interface": {Of[any](1), Of[any](int64(1)), ""},
		"NaN":                       {Of([]float64{math.NaN()}), Of([]float64{math.NaN()}), "="},
		"nil and empty":             {Of([]int(nil)), Of([]int{}), "="},
		"one moment in two zones":   {Of(noon), Of(noon.In(time.FixedZone("east", 3600))), "="},
		"cycles":                    {Of(loop()), Of(loop()), "="},
		"a wrapped error":           {Of(fmt.Errorf("reading: %w", io.EOF)), Of(io.EOF), "="},
		"errors with one message":   {Of[error](status{1, 0}), Of(errors.New("1")), "="},
		"an error and none":         {Of(io.EOF), Of[error](nil), ""},
		"other errors":              {Of(io.EOF), Of(io.ErrClosedPipe), ""},
		"a struct that is an error": {Of(status{1, 0}), Of(status{1, 3}), ".retries is 0, want 3"},
	} {
		got := "="
		if !c.got.Is(c.want, nil) {
			got = strings.Join(c.got.Differences(c.want, nil), "; ")
		}
		if got != c.differences {
			t.Errorf("%s: got %q, want %q", name, got, c.differences)
		}
	}
}

func TestValuesAreShownAsGoWritesThem(t *testing.T) {
	for got, want := range map[string]string{
		Show(session{User: "a", hits: 2}): `values.session{User: "a", hits: 2}`,
		Show("\xff"):                      `"\xff"`,
		Show(io.EOF):                      `errors.New("EOF")`,
		Show[error](nil):                  "nil",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func readsBack[T comparable](t *testing.T, all ...T) {
	t.Helper()
	for _, value := range all {
		text, _ := Literal(value)
		if again, err := ParseLiteral[T](text); again != value || err != nil {
			t.Errorf("%s reads as %v (%v)", text, again, err)
		}
	}
}

func TestLiteralsReadBack(t *testing.T) {
	type id string
	readsBack(t, id(""), "a\n\"\xff")
	readsBack(t, int8(-128), 127)
	readsBack(t, uint64(math.MaxUint64))
	readsBack(t, float32(0.1), float32(math.Inf(-1)))
	readsBack(t, true, false)
	if _, err := ParseLiteral[int8]("128"); err == nil {
		t.Error("128 fits into an int8")
	}
}
