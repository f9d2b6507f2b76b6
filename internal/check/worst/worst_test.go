package worst

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/choices"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// inversions is the cost of insertion sort.
func inversions(items []int) (count uint32) {
	for i, item := range items {
		for _, before := range items[:i] {
			if before > item {
				count++
			}
		}
	}
	return count
}

// The clock is a fake one, on which each case takes a millisecond.
func TestAFallingListIsFoundThroughAnyKindOfGenerator(t *testing.T) {
	const size = 40
	for name, cases := range map[string]*rapid.Generator[[]int]{
		"any":      rapid.SliceOf(rapid.Int()),
		"bounded":  rapid.SliceOfN(rapid.IntRange(-30, 30), size, size),
		"distinct": rapid.SliceOfDistinct(rapid.IntRange(0, 1000), rapid.ID),
		"permutation": rapid.Permutation(slices.Collect(func(yield func(int) bool) {
			for i := 0; i < size && yield(i); i++ {
				continue
			}
		})),
		"counted": rapid.Custom(func(t *rapid.T) []int {
			items := make([]int, rapid.IntRange(0, 500).Draw(t, "count"))
			for i := range items {
				items[i] = rapid.IntRange(0, 9999).Draw(t, "item")
			}
			return items
		}),
	} {
		synctest.Test(t, func(t *testing.T) {
			site, s, end := new(probe.Site), New[[]int](1), time.Now().Add(time.Second)
			s.Begin(Task[[]int]{
				Cases: cases, Size: size, Fullness: func(items []int) float64 { return float64(len(items)) / size },
				Cost: func(_ choices.Words, items []int) ([]probe.Hit, bool) {
					time.Sleep(time.Millisecond)
					return []probe.Hit{{Site: site, Count: inversions(items)}}, true
				},
			}, end)
			s.Continue(end)
			if items, _ := choices.Draw(cases, s.Simplified(end.Add(time.Second)).Words); len(items) > size || inversions(items) < size*(size-1)/2*9/10 {
				t.Errorf("%s: got %v, with %d inversions", name, items, inversions(items))
			}
		})
	}
}
