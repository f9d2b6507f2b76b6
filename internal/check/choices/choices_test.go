package choices

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func reducerOf[C any](g *rapid.Generator[C], words Words) *reducer[C] {
	r := &reducer[C]{wordsLeft: mostWordsDrawn, Goal: Goal[C]{Cases: g, Text: func(c C) string { return fmt.Sprint(c) }, Spent: func() bool { return false }}}
	r.best.value, r.best.words, _ = drawAndTrim(g, words, spareZeros)
	return r
}

// The passes lean on how rapid spends its words, which it does not document. This fails if that changes.
func TestRapidSpendsWordsAsThePassesAssume(t *testing.T) {
	const more, stop, positive, negative = highestSwitch, 0, 0, highestSwitch
	words := Words{more, positive, wideSwitch, 1 << 40, more, negative, 0, 0, more, positive, highestSwitch, 0, stop}
	r := reducerOf(rapid.SliceOf(rapid.Int64()), append(slices.Clone(words), 1, 2, 3))
	if !slices.Equal(r.best.value, []int64{1 << 40, -1, 1<<63 - 1}) || !slices.Equal(r.best.words, words) {
		t.Fatalf("got %v from %v", r.best.value, r.best.words)
	}
	if got := r.amountPlaces(); !slices.Equal(got, []int{3, 7}) {
		t.Errorf("the amounts are at %v", got)
	}
	if got := slices.Collect(r.parts(0, 0)); !slices.Equal(got, []part{{0, 4}, {4, 8}, {8, 12}}) {
		t.Errorf("the optional parts are %v", got)
	}
	if got, _ := r.partAt(5, 3); got != (part{5, 8}) {
		t.Errorf("the second number is %v", got)
	}
	for _, most := range []uint64{200, 1000, 1<<16 - 1, 1<<32 - 1} {
		if got, _ := Draw(rapid.Uint64Max(most), Words{wideSwitch, most - 1}); got != most-1 {
			t.Errorf("a wide switch gives %d for %d", got, most-1)
		}
	}
}

func TestNumbersGoByMagnitudeAndThenBySign(t *testing.T) {
	inOrder := []string{"[]", "[0]", "[1]", "[-1]", "[2]", "[-9]", "[10]", "[0.5]", "[0,7]", "[1,0]"}
	if !slices.IsSortedFunc(inOrder, compareNumbers) || len(slices.CompactFunc(inOrder, func(a, b string) bool { return compareNumbers(a, b) == 0 })) != 10 {
		t.Error("they do not")
	}
}

func TestOnlyWhatTheGeneratorGivesIsJudged(t *testing.T) {
	type hidden struct{ odd []int } // which its text leaves out
	g := rapid.Map(rapid.SliceOfN(rapid.IntRange(5, 500).Filter(func(n int) bool { return n%2 == 1 }), 2, 9), func(odd []int) hidden { return hidden{odd} })
	_, start := Random(g, rand.New(rand.NewPCG(1, 2)))
	words := Reduce(Goal[hidden]{Cases: g, Text: func(hidden) string { return "{}" }, Spent: func() bool { return false }, Fails: func(words Words) bool {
		c, _ := Draw(g, words)
		if len(c.odd) < 2 || slices.ContainsFunc(c.odd, func(n int) bool { return n < 5 || n%2 == 0 }) {
			t.Fatalf("%v was judged", c)
		}
		return true
	}}, start)
	if c, _ := Draw(g, words); !slices.Equal(c.odd, []int{5, 5}) {
		t.Errorf("got %v", c)
	}
}

func TestRepeatingGivesEqualAndNeighbouringNumbers(t *testing.T) {
	g, r, apart := rapid.SliceOfN(rapid.Int(), 2, 2), rand.New(rand.NewPCG(1, 2)), map[int]int{}
	for range 300 {
		if pair, ok := Draw(g, Repeating(g, r)); ok && pair[0] > 1000 {
			apart[pair[1]-pair[0]]++
		}
	}
	if apart[0] == 0 || apart[1] == 0 || apart[-1] == 0 {
		t.Errorf("the differences are %v", apart)
	}
}
