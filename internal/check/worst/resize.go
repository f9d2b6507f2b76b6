package worst

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/choices"
)

// draw lets a generator that has drawn a count go on to read zeros for that many.
func draw[C any](t Task[C], words choices.Words) (value C, c *Case) {
	const fewZeros, zerosPerElement = 16, 32
	for _, zeros := range []int{fewZeros, zerosPerElement * t.Size} {
		if value, read, ok := choices.DrawWhole(t.Cases, words, zeros); ok {
			words = append(words[:min(read, len(words)):min(read, len(words))], make(choices.Words, max(0, read-len(words)))...)
			return value, &Case{Words: words, fullness: t.Fullness(value)}
		}
	}
	return value, nil
}

// fitted draws a case, and drops elements until it is of the size. It gives nil if that fails.
func fitted[C any](t Task[C], words choices.Words, r *rand.Rand) (C, *Case) {
	const mostCuts = 6
	value, c := draw(t, words)
	for cuts := 0; c != nil && c.fullness > 1; cuts++ {
		l, ok := choices.LayOut(t.Cases, c.Words)
		if !ok || l.Lists == nil || cuts == mostCuts {
			return value, nil
		}
		list := slices.MaxFunc([]choices.List{cases.Pick(r, l.Lists...), cases.Pick(r, l.Lists...), l.Lists[len(l.Lists)-1]}, func(a, b choices.List) int {
			return min(a.Len(), 1) - min(b.Len(), 1)
		})
		elements, wordsOfList := elementsOf(l.Words, list), list.Starts[list.Len()]-list.Starts[0]
		excess := (1 - 1/c.fullness) * float64(len(l.Words)) / float64(max(wordsOfList, 1))
		count := min(len(elements), max(1, int(math.Round(excess*float64(len(elements))))))
		from := cases.Pick(r, len(elements)-count, len(elements)-count, r.IntN(len(elements)-count+1))
		value, c = draw(t, withList(l.Words, list, slices.Delete(elements, from, from+count)))
	}
	return value, c
}

// freshElements are those of some place in a random case.
func freshElements[C any](g *rapid.Generator[C], place choices.Place, r *rand.Rand) []choices.Words {
	_, words := choices.Random(g, r)
	l, _ := choices.LayOut(g, words)
	if i := slices.IndexFunc(l.Lists, func(list choices.List) bool { return list.Place == place }); i >= 0 {
		return elementsOf(l.Words, l.Lists[i])
	}
	return nil
}

// eachList gives the words of a case after a change to each of its outer lists.
func eachList(l choices.Layout, change func(choices.List, []choices.Words) []choices.Words) choices.Words {
	words := l.Words
	for _, list := range slices.Backward(l.Lists) {
		if !list.IsInner {
			words = withList(words, list, change(list, elementsOf(words, list)))
		}
	}
	return words
}

// Random gives the words of a random case that is as near to the size as can be had, or nil if none is small enough.
func Random[C any](t Task[C], r *rand.Rand) choices.Words {
	const draws = 50
	var fullest *Case
	for range draws {
		_, words := choices.Random(t.Cases, r)
		if _, c := fitted(t, words, r); c != nil && (fullest == nil || c.fullness > fullest.fullness) {
			fullest = c
		}
	}
	if fullest == nil {
		return nil
	}
	return padded(t, fullest, r).Words
}

// padded adds random elements, for as long as that makes a case fuller.
func padded[C any](t Task[C], c *Case, r *rand.Rand) *Case {
	const mostMisses = 6
	for misses := 0; c.fullness < 1 && misses < mostMisses; {
		l, _ := choices.LayOut(t.Cases, c.Words)
		_, fuller := fitted(t, eachList(l, func(list choices.List, elements []choices.Words) []choices.Words {
			wanted := len(elements) + 1 + int(float64(len(elements))*min(1, 1/c.fullness-1))
			for tries := 2 * wanted; len(elements) < wanted && tries > 0; tries-- {
				elements = append(elements, freshElements(t.Cases, list.Place, r)...)
			}
			return elements[:min(len(elements), wanted)]
		}), r)
		if l.Lists == nil && l.Columns != nil { // the generator may draw a count, and then so many things
			words, count := slices.Concat(l.Words, l.Words[len(l.Words)/2:], l.Words), cases.Pick(r, l.Columns[0], cases.Pick(r, l.Columns...)).Cells[0]
			within := choices.Range{High: int64(t.Size)}
			words.Set(count, within, int64(math.Round(float64(words.Get(count, within)+1)/max(c.fullness, 0.5)))-r.Int64N(3))
			_, fuller = fitted(t, words, r)
		}
		if fuller != nil && fuller.fullness > c.fullness {
			c = fuller
		} else {
			misses++
		}
	}
	return c
}

// stretched yields a case at twice its size, in each way that may keep its pattern.
func (s *Search[C]) stretched(l choices.Layout) iter.Seq[choices.Words] {
	twice := func(_ choices.List, elements []choices.Words) []choices.Words { return slices.Repeat(elements, 2) }
	eachTwice := func(_ choices.List, elements []choices.Words) (doubled []choices.Words) {
		for _, e := range elements {
			doubled = append(doubled, e, e)
		}
		return doubled
	}
	// A progression goes on where it has ended, and numbers in an order get new ones between them.
	goOn := func(values []int64) {
		if half := len(values) / 2; half > 1 {
			step := values[half-1] - values[0] + values[half-1] - values[half-2]
			for i := range values[half:] {
				values[half+i] += step
			}
		}
	}
	fillIn := func(values []int64) {
		for i, rank := range ranks(values) {
			values[i] = 2*rank + int64(i%2)
		}
	}
	return func(yield func(choices.Words) bool) {
		for _, way := range []struct {
			words  choices.Words
			change func([]int64)
		}{{eachList(l, twice), goOn}, {eachList(l, eachTwice), fillIn}} {
			if c := (&Case{Words: way.words}); s.layOut(c) {
				larger := c.layout
				for _, column := range larger.Columns {
					values := s.read(larger.Words, column)
					way.change(values)
					s.write(larger.Words, column, values)
				}
				if !yield(way.words) || !yield(larger.Words) {
					return
				}
			}
		}
		if _, c := fitted(s.Task, l.Words, s.random); c != nil {
			yield(padded(s.Task, c, s.random).Words)
		}
	}
}

// ranks gives each value its place among the distinct ones.
func ranks(values []int64) []int64 {
	distinct, all := slices.Compact(slices.Sorted(slices.Values(values))), make([]int64, len(values))
	for i, value := range values {
		rank, _ := slices.BinarySearch(distinct, value)
		all[i] = int64(rank)
	}
	return all
}
