package props_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/props"
)

var besideRapid = flag.Bool("beside-rapid", false, "give the shrinking challenges to rapid too, and log a table")

// A challenge is a false property whose least counterexample is known.
type challenge struct {
	name string
	// least matches its JSON.
	least        string
	ours, rapids func(t *testing.T, seed uint64) string
}

func newChallenge[C any](name, least string, cases *rapid.Generator[C], fails func(C) bool) challenge {
	asJSON := func(c C) string { text, _ := json.Marshal(c); return string(text) + "\n" }
	suite := props.NewSuite(props.Rules[struct{}, C]{Cases: cases, Format: asJSON, Judge: func(_ struct{}, c C) error {
		if fails(c) {
			return errors.New("it fails")
		}
		return nil
	}})
	ours := func(t *testing.T, seed uint64) string {
		result, err := suite.Check(t.Context(), struct{}{}, props.Options{Seed: seed})
		if err != nil || result.Failure == nil {
			return fmt.Sprint("no failure, and the error ", err)
		}
		firstLine, _, _ := strings.Cut(result.Failure.Input, "\n")
		return firstLine
	}
	rapids := func(t *testing.T, seed uint64) string {
		for name, value := range map[string]string{"seed": fmt.Sprint(seed<<32 + 1), "checks": "1000", "nofailfile": "true"} {
			if err := flag.Set("rapid."+name, value); err != nil {
				t.Fatal(err)
			}
		}
		var last []byte // rapid ends by running the case that it reports
		rapid.Check(unheard{t}, func(t *rapid.T) {
			if c := cases.Draw(t, "case"); fails(c) {
				last, _ = json.Marshal(c)
				t.FailNow()
			}
		})
		return string(last)
	}
	return challenge{name, strings.NewReplacer("[", `\[`, "]", `\]`, "{", `\{`, "+", `\+`).Replace(least), ours, rapids}
}

// unheard keeps rapid's report from failing the test.
type unheard struct{ rapid.TB }

func (unheard) Errorf(string, ...any) {}
func (unheard) Logf(string, ...any)   {}
func (unheard) FailNow()              {}

func (c challenge) isLeast(text string) bool {
	return regexp.MustCompile("^(" + c.least + ")$").MatchString(text)
}

func sum[N int | int16](numbers []N) (total N) {
	for _, n := range numbers {
		total += n
	}
	return total
}

func distinct(numbers []int) int { return len(slices.Compact(slices.Sorted(slices.Values(numbers)))) }

// A term is a number, or else an operator with two terms.
type term struct {
	number      int
	operator    string
	left, right *term
}

func (e *term) MarshalJSON() ([]byte, error) {
	if e.operator == "" {
		return json.Marshal(e.number)
	}
	return json.Marshal([]any{e.operator, e.left, e.right})
}

func terms(depth int) *rapid.Generator[*term] {
	number := rapid.Map(rapid.Int(), func(n int) *term { return &term{number: n} })
	if depth == 0 {
		return number
	}
	below := terms(depth - 1)
	applied := func(operator string) *rapid.Generator[*term] {
		return rapid.Custom(func(t *rapid.T) *term {
			return &term{operator: operator, left: below.Draw(t, "left"), right: below.Draw(t, "right")}
		})
	}
	return rapid.OneOf(number, applied("+"), applied("/"))
}

// value also says whether it divided by a literal zero, and by any zero.
func (e *term) value() (n int, byLiteral, byZero bool) {
	if e.operator == "" {
		return e.number, false, false
	}
	a, literalInA, zeroInA := e.left.value()
	b, literalInB, zeroInB := e.right.value()
	byLiteral, byZero = literalInA || literalInB, zeroInA || zeroInB
	switch {
	case e.operator == "+":
		return a + b, byLiteral, byZero
	case b == 0:
		return 0, byLiteral || e.right.operator == "", true
	}
	return a / b, byLiteral, byZero
}

type removal struct {
	List []int
	Item int
}

var ints = rapid.SliceOf(rapid.Int())

func difference(name, least string, from, to int) challenge {
	return newChallenge(name, least, rapid.SliceOfN(rapid.IntMin(1), 2, 2), func(n []int) bool {
		apart := max(n[0]-n[1], n[1]-n[0])
		return n[0] >= 10 && from <= apart && apart <= to
	})
}

// These are written from the statements in github.com/jlink/shrinking-challenge. Where a statement leaves the order
// of equally small cases open, each of them counts.
var publicChallenges = []challenge{
	newChallenge("reverse", "[0,1]", ints, func(list []int) bool {
		reversed := slices.Clone(list)
		slices.Reverse(reversed)
		return !slices.Equal(list, reversed)
	}),
	newChallenge("bound5", "[([],)*([-1],([],)*[-32768]|[-32768],([],)*[-1])(,[])*]",
		rapid.SliceOfN(rapid.SliceOf(rapid.Int16()).Filter(func(list []int16) bool { return sum(list) < 256 }), 5, 5),
		func(lists [][]int16) bool { return sum(slices.Concat(lists...)) >= 5*256 }),
	newChallenge("large union list", "[[0,1,-1,2,-2]]|[[0,1,2,3,4]]", rapid.SliceOf(ints),
		func(lists [][]int) bool { return distinct(slices.Concat(lists...)) > 4 }),
	newChallenge("lengthlist", "[900]", rapid.Custom(func(t *rapid.T) []int {
		length := rapid.IntRange(1, 100).Draw(t, "length")
		return rapid.SliceOfN(rapid.IntRange(0, 1000), length, length).Draw(t, "list")
	}), func(list []int) bool { return slices.Max(list) >= 900 }),
	newChallenge("deletion", `{"List":[0,0],"Item":0}`, rapid.Custom(func(t *rapid.T) removal {
		list := rapid.SliceOfN(rapid.Int(), 1, -1).Draw(t, "list")
		return removal{list, rapid.SampledFrom(list).Draw(t, "item")}
	}), func(r removal) bool { return slices.Contains(r.List[slices.Index(r.List, r.Item)+1:], r.Item) }),
	newChallenge("distinct", "[0,1,-1]|[0,1,2]", ints, func(list []int) bool { return distinct(list) >= 3 }),
	newChallenge("nested lists", "[[0,0,0,0,0,0,0,0,0,0,0]]", rapid.SliceOf(ints),
		func(lists [][]int) bool { return len(slices.Concat(lists...)) > 10 }),
	newChallenge("coupling", "[1,0]", rapid.SliceOf(rapid.IntRange(0, 10)), func(list []int) (mutual bool) {
		for i, j := range list {
			if j >= len(list) {
				return false
			}
			mutual = mutual || i != j && list[j] == i
		}
		return mutual
	}),
	newChallenge("calculator", `["/",0,["+",0,0]]`, terms(5), func(e *term) bool {
		_, byLiteral, byZero := e.value()
		return byZero && !byLiteral
	}),
	difference("difference must not be zero", "[10,10]", 0, 0),
	difference("difference must not be small", "[10,6]", 1, 4),
	difference("difference must not be one", "[10,9]", 1, 1),
}

var furtherChallenges = []challenge{
	newChallenge("a threshold", "1000", rapid.Int(), func(n int) bool { return n >= 1000 }),
	newChallenge("a negative threshold", "-77", rapid.Int32(), func(n int32) bool { return n <= -77 }),
	newChallenge("far from zero", "500", rapid.Int(), func(n int) bool { return n >= 500 || n <= -600 }),
	newChallenge("just under the maximum", "65000", rapid.Uint16(), func(n uint16) bool { return n >= 65000 }),
	newChallenge("a remainder", "103", rapid.IntMin(0), func(n int) bool { return n > 100 && n%10 == 3 }),
	newChallenge("a filter that refuses zero", "[51]", rapid.SliceOf(rapid.Int().Filter(func(n int) bool { return n%2 != 0 })),
		func(list []int) bool { return slices.ContainsFunc(list, func(n int) bool { return n >= 50 }) }),
	newChallenge("a sum", "[50,100,100]", rapid.SliceOf(rapid.IntRange(0, 100)), func(list []int) bool { return sum(list) >= 250 }),
	newChallenge("three alike", "[7,7,7]", rapid.SliceOf(rapid.IntRange(0, 40)), func(list []int) bool {
		return slices.ContainsFunc(list, func(n int) bool {
			return n >= 7 && len(slices.DeleteFunc(slices.Clone(list), func(other int) bool { return other != n })) >= 3
		})
	}),
	newChallenge("a descent of three", "[2,1,0]", rapid.SliceOf(rapid.IntMin(0)), func(list []int) bool {
		for i := 2; i < len(list); i++ {
			if list[i-2] > list[i-1] && list[i-1] > list[i] {
				return true
			}
		}
		return false
	}),
	newChallenge("indexes of a drawn length", "[1,0]", rapid.Custom(func(t *rapid.T) []int {
		length := rapid.IntRange(1, 12).Draw(t, "length")
		return rapid.SliceOfN(rapid.IntRange(0, length-1), length, length).Draw(t, "list")
	}), func(list []int) bool {
		return slices.ContainsFunc(list, func(j int) bool { return list[j] != j && list[list[j]] == j })
	}),
	newChallenge("a map", `{"0":0,"1":5}`, rapid.MapOf(rapid.IntMin(0), rapid.Int()), func(m map[int]int) bool {
		return len(m) >= 2 && slices.Max(slices.Collect(maps.Values(m))) >= 5
	}),
	newChallenge("a word", `"ab"`, rapid.StringOf(rapid.RuneFrom([]rune("abcdef"))), func(s string) bool { return strings.Contains(s, "ab") }),
	newChallenge("a float, to a short one", "3|2.75", rapid.Float64(), func(x float64) bool { return x > 2.5 && x < math.Inf(1) }),
}

func TestTheLeastCounterexampleIsFound(t *testing.T) {
	t.Parallel()
	for _, c := range slices.Concat(publicChallenges, furtherChallenges) {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for seed := range seeds(10) {
				if got := c.ours(t, seed); !c.isLeast(got) {
					t.Errorf("seed %d: got %s", seed, got)
				}
			}
		})
	}
}

func TestChallengesBesideRapid(t *testing.T) {
	if !*besideRapid {
		t.Skip("it makes a figure, with -beside-rapid")
	}
	const seedCount = 10
	for title, list := range map[string][]challenge{"public": publicChallenges, "further": furtherChallenges} {
		for _, c := range list {
			var ours, rapids int
			var longest time.Duration
			for seed := range uint64(seedCount) {
				start := time.Now()
				if c.isLeast(c.ours(t, seed)) {
					ours++
				}
				longest = max(longest, time.Since(start))
				if c.isLeast(c.rapids(t, seed)) {
					rapids++
				}
			}
			fmt.Printf("%s\t%s\t%d\t%d\t%d\t%d\n", title, c.name, seedCount, ours, rapids, longest)
		}
	}
}
