// Slow is a routebench with routines whose worst cases are known.
package main

import (
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"strings"

	"pgregory.net/rapid"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// A subject is one routine, apart from the type of its input.
type subject struct {
	name   string
	size   int
	option routebench.Option
	// known is its work on the worst input that is known, random that on a random one, and workOn that on a saved one.
	known  int
	random func(*rand.Rand) int
	workOn func(input string) (int, error)
}

// newSubject makes a problem whose only rule is that the routine returns. All of them claim to be about linear.
func newSubject[C any](name string, size int, routine func(C) int, cases *rapid.Generator[C], random func(r *rand.Rand, size int) C, worst C) subject {
	rules := props.Rules[func(C) int, C]{Cases: cases, Judge: func(routine func(C) int, c C) error { routine(c); return nil }}
	return subject{
		name: name, size: size, known: routine(worst), random: func(r *rand.Rand) int { return routine(random(r, size)) },
		workOn: func(input string) (int, error) {
			var c C
			err := json.Unmarshal([]byte(input), &c)
			return routine(c), err
		},
		option: routebench.Define(problem.Definition[func(C) int]{
			Name: name, Suite: props.NewSuite(rules), WorstSize: size,
			Impls: []algos.Impl[func(C) int]{{Name: name, New: routine, Time: algos.Linear("O(n log n)")}},
			Workloads: func(in problem.Input) ([]problem.Workload[func(C) int], error) {
				c := random(rand.New(rand.NewPCG(in.Seed, 0)), cmp.Or(in.Size, size))
				return []problem.Workload[func(C) int]{problem.OnCase("random", rules, c, func(routine func(C) int, c C) { routine(c) })}, nil
			},
		}),
	}
}

func subjects() []subject {
	const n, short, letters = 128, 24, "abcdefgh"
	numbers, vertex := rapid.SliceOf(rapid.Int()), rapid.IntRange(0, vertices-1)
	pairs := rapid.SliceOf(rapid.Custom(func(t *rapid.T) [2]int { return [2]int{vertex.Draw(t, "from"), vertex.Draw(t, "to")} }))
	searches := func(inPatterns string) *rapid.Generator[Search] {
		return rapid.Custom(func(t *rapid.T) Search {
			return Search{rapid.StringOf(rapid.RuneFrom([]rune(inPatterns))).Draw(t, "pattern"), rapid.StringOf(rapid.RuneFrom([]rune(letters))).Draw(t, "text")}
		})
	}
	randomNumbers := func(r *rand.Rand, n int) []int { return listOf(n, func(int) int { return r.Int() }) }
	randomPairs := func(r *rand.Rand, n int) [][2]int {
		return listOf(n/2, func(int) [2]int { return [2]int{r.IntN(min(n/2, vertices)), r.IntN(min(n/2, vertices))} })
	}
	randomSearch := func(inPatterns string) func(*rand.Rand, int) Search {
		return func(r *rand.Rand, n int) Search {
			text := func(n int, of string) string { return string(listOf(n, func(int) byte { return of[r.IntN(len(of))] })) }
			length := 1 + r.IntN(n/2)
			return Search{text(length, inPatterns), text(n-length, letters)}
		}
	}
	return []subject{
		newSubject("quicksort", n, sortComparisons, numbers, randomNumbers, killer(n)),
		newSubject("quickselect", n, selectComparisons, numbers, randomNumbers, outsideIn(n)),
		newSubject("probing", n, probes, numbers, randomNumbers, colliding(n)),
		newSubject("search-tree", n, treeComparisons, numbers, randomNumbers, listOf(n, func(i int) int { return i })),
		newSubject("word", n, wordComparisons, searches(letters), randomSearch(letters), Search{strings.Repeat("a", n/4-1) + "b", strings.Repeat("a", n-n/4)}),
		newSubject("glob", short, globCalls, searches(letters+"*"), randomSearch(letters+"*"), Search{strings.Repeat("*", short/2) + "b", strings.Repeat("a", short/2-1)}),
		newSubject("union-find", n, findSteps, pairs, randomPairs, chainAndItsEnd(n/2)),
		newSubject("bellman-ford", n, relaxations, pairs, randomPairs, listOf(n/2, func(i int) [2]int { return [2]int{n/2 - i - 1, n/2 - i} })),
	}
}

func main() {
	options := awkward()
	for _, s := range subjects() {
		options = append(options, s.option)
	}
	routebench.Main(options...)
}
