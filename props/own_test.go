package props_test

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/props"
)

// These tests are of rules that a user has written, for types of their own.

type hidden struct{ n int }

func hiddens() *rapid.Generator[hidden] {
	return rapid.Map(rapid.IntRange(0, 99), func(n int) hidden { return hidden{n} })
}

// replaysAsItself requires that the saved counterexample gives the judge the very case that it last refused.
func replaysAsItself[C any](t *testing.T, rules props.Rules[struct{}, C], fails func(C) bool, shown string) string {
	t.Helper()
	rules.Judge = func(_ struct{}, c C) error {
		if fails(c) {
			return fmt.Errorf("it fails on %#v", c)
		}
		return nil
	}
	suite := props.NewSuite(rules)
	found, err := suite.Check(t.Context(), struct{}{}, props.Options{})
	if err != nil || found.Failure == nil || !strings.Contains(found.Failure.String(), "input:\n    "+shown+"\n") {
		t.Fatalf("want %s, got %v (%v)", shown, found.Failure, err)
	}
	for _, text := range []string{found.Failure.Input, "\ufeff" + strings.ReplaceAll(found.Failure.Input, "\n", "\r\n")} {
		again, err := suite.Check(t.Context(), struct{}{}, props.Options{Replay: text})
		if err != nil || again.Failure == nil || again.Failure.Difference != found.Failure.Difference {
			t.Errorf("%q replays as %v (%v)", text, again.Failure, err)
		}
	}
	return found.Failure.Input
}

func TestASavedCaseIsTheCase(t *testing.T) {
	t.Parallel()
	type rules = props.Rules[struct{}, hidden]
	isLarge := func(c hidden) bool { return c.n >= 7 }
	bytes := rapid.Map(rapid.SliceOf(rapid.Byte()), func(b []byte) string { return string(b) })
	replaysAsItself(t, props.Rules[struct{}, string]{Cases: bytes}, func(s string) bool { return !utf8.ValidString(s) }, `"\x80"`)
	replaysAsItself(t, props.Rules[struct{}, float64]{Cases: rapid.SampledFrom([]float64{1, math.NaN()})}, math.IsNaN, "NaN")
	replaysAsItself(t, props.Rules[struct{}, any]{Cases: rapid.Int().AsAny()}, func(c any) bool { return c == 3 }, "3")
	replaysAsItself(t, rules{Cases: hiddens()}, isLarge, "props_test.hidden{n: 7}")
	replaysAsItself(t, rules{Small: func(i, _ int) hidden { return hidden{i} }}, isLarge, "props_test.hidden{n: 7}")
	for _, isReadOnly := range []bool{false, true} {
		replaysAsItself(t, rules{
			Cases: rapid.Map(rapid.IntRange(0, 1), func(n int) hidden { return hidden{n} }), Count: 10, ReadOnly: isReadOnly,
			Large:   []props.Shape[hidden]{{Sizes: []int{100}, Draw: func(_ *rand.Rand, size int) hidden { return hidden{size} }}},
			Smaller: func(c hidden) iter.Seq[hidden] { return slices.Values([]hidden{{c.n / 2}, {c.n - 1}}) },
		}, isLarge, "props_test.hidden{n: 7}")
		replaysAsItself(t, rules{
			Cases: hiddens(), ReadOnly: isReadOnly,
			Format: func(hidden) string { return "a number" }, Parse: func(string, string) (hidden, error) { return hidden{}, nil },
		}, isLarge, "a number")
	}
	if saved := replaysAsItself(t, props.Rules[struct{}, []int]{Cases: rapid.SliceOf(rapid.Int())}, func(c []int) bool { return len(c) > 1 }, "[0,0]"); saved != "[0,0]\n" {
		t.Errorf("a case that JSON can hold is saved as %q", saved)
	}
}

func TestAReplayThatMissesItsCaseIsAnError(t *testing.T) {
	t.Parallel()
	rules := props.Rules[struct{}, hidden]{Cases: hiddens(), Judge: func(struct{}, hidden) error { return nil }}
	saved := replaysAsItself(t, rules, func(c hidden) bool { return c.n >= 7 }, "props_test.hidden{n: 7}")
	rules.Cases = rapid.Map(rapid.IntRange(1, 99), func(n int) hidden { return hidden{n} })
	for text, want := range map[string]string{
		saved:                             "f:2: the case cannot be replayed: this line now draws another case",
		rules.Text(hidden{3}):             "no generator drew it",
		"x\n#! drawn from large 9 9 9\n":  "no longer give it",
		"x\n#! drawn from choices 1 zz\n": `"zz" is no hexadecimal number`,
	} {
		if _, err := props.NewSuite(rules).Check(t.Context(), struct{}{}, props.Options{Replay: text, ReplayName: "f"}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// blamed says whose fault a check finds.
func blamed[F any](t *testing.T, impl F, judge func(F, int) error) string {
	t.Helper()
	suite := props.NewSuite(props.Rules[F, int]{Cases: rapid.IntRange(0, 0), Count: 1, Judge: judge})
	result, err := suite.Check(t.Context(), impl, props.Options{Timeout: 200 * time.Millisecond})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(result.Failure)
}

type divider interface{ Divide(by int) int }

type number struct{ n int }

func (n *number) Divide(by int) int { return n.n / by }

type wrapped struct{ divider }

type careful struct{}

func (careful) Divide(int) int { return 0 }

type functions struct{ divide func(int) int }

func dividing(fails bool) func(int) int {
	return func(by int) int {
		if fails {
			return 1 / by
		}
		return 0
	}
}

func TestAPanicIsBlamedOnWhoeverIsOnTheStack(t *testing.T) {
	t.Parallel()
	const impl, judge = `(?s)^panic: .*divide by zero.*stack:.*own_test.go:\d+`, `(?s)^the judge is at fault.*divide by zero.*input:\n +0\nstack:.*own_test.go:\d+`
	for _, fails := range []bool{true, false} {
		object, reference := divider(careful{}), divider(&number{})
		if fails {
			object, reference = reference, object
		}
		for name, got := range map[string]string{
			"twin closures": blamed(t, dividing(fails), func(f func(int) int, n int) error { return props.Equal(f(n), dividing(!fails)(n)) }),
			"a returned closure": blamed(t, func() func(int) int { return dividing(fails) }, func(f func() func(int) int, n int) error {
				return props.Equal(f()(n), dividing(!fails)(n))
			}),
			"an object": blamed(t, object, func(d divider, n int) error { return props.Equal(d.Divide(n), reference.Divide(n)) }),
			"an embedded object": blamed(t, func() divider { return wrapped{object} }, func(f func() divider, n int) error {
				return props.Equal(f().Divide(n), reference.Divide(n))
			}),
			"a field": blamed(t, functions{object.Divide}, func(f functions, n int) error { return props.Equal(f.divide(n), reference.Divide(n)) }),
		} {
			if want := map[bool]string{true: impl, false: judge}[fails]; !regexp.MustCompile(want).MatchString(got) {
				t.Errorf("%s, where the implementation fails: %v: got %s", name, fails, got)
			}
		}
	}
}

func TestAHangIsBlamedOnWhoeverRuns(t *testing.T) {
	var isOver atomic.Bool
	defer isOver.Store(true)
	spin := func() {
		for !isOver.Load() { //nolint:revive // it only spins
		}
	}
	never := make(chan int)
	defer close(never)
	for want, got := range map[string]string{
		`^the judge is at fault.*timed out`: blamed(t, func() {}, func(func(), int) error { spin(); return nil }),
		`(?s)^hang.*\[chan receive\]:\n.*own_test.go`: blamed(t, func() <-chan int { return never }, func(f func() <-chan int, _ int) error {
			<-f()
			return nil
		}),
		`(?s)^hang.*\[run\w+\]:\n.*own_test.go`: blamed(t, spin, func(f func(), _ int) error { f(); return nil }),
	} {
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestBugsWithOneMessageAreToldApartByTheirCases(t *testing.T) {
	t.Parallel()
	suite := props.NewSuite(props.Rules[struct{}, string]{Cases: rapid.SampledFrom([]string{"a", "b", "c", "d"}), Judge: func(_ struct{}, c string) error {
		if c == "d" {
			return errors.New("it differs")
		}
		return nil
	}})
	if result, _ := suite.Check(t.Context(), struct{}{}, props.Options{KeepGoing: true}); len(result.Failure.Others) != 0 {
		t.Errorf("one bug is listed again: %v", result.Failure.Others)
	}
	two := props.NewSuite(props.Rules[struct{}, [2]int]{
		Cases: rapid.Custom(func(t *rapid.T) [2]int {
			return [2]int{rapid.IntRange(0, 9).Draw(t, "a"), rapid.IntRange(0, 999).Draw(t, "b")}
		}),
		Judge: func(_ struct{}, c [2]int) error {
			if c[0] == 1 && c[1] > 500 || c[0] == 7 && c[1] < 100 {
				return errors.New("it differs")
			}
			return nil
		},
	})
	result, _ := two.Check(t.Context(), struct{}{}, props.Options{KeepGoing: true})
	inputs := []string{result.Failure.Input}
	for _, other := range result.Failure.Others {
		inputs = append(inputs, other.Input)
	}
	if slices.Sort(inputs); !slices.Equal(inputs, []string{"[1,501]\n", "[7,0]\n"}) {
		t.Errorf("got %q", inputs)
	}
}

func TestALongerSearchFindsWhatNeedsEqualParts(t *testing.T) {
	t.Parallel()
	word := rapid.StringOf(rapid.RuneFrom([]rune("abcdefgh*")))
	suite := props.NewSuite(props.Rules[struct{}, [2]string]{
		Cases: rapid.Custom(func(t *rapid.T) [2]string { return [2]string{word.Draw(t, "pattern"), word.Draw(t, "name")} }),
		Judge: func(_ struct{}, c [2]string) error {
			if len(c[1]) == 1 && c[0] == c[1]+"*"+c[1] && c[1] != "*" {
				return errors.New("it matches")
			}
			return nil
		},
	})
	for seed := range seeds(3) {
		if result, _ := suite.Check(t.Context(), struct{}{}, props.Options{Seed: seed, Cases: 60_000}); result.Failure == nil {
			t.Errorf("seed %d: got %+v", seed, result)
		}
	}
}
