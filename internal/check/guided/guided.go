// Package guided steers a rapid generator by coverage, as Zest does (Padhye and others, 2019). It keeps each case that
// runs a statement for the first time, or a new number of times, and makes the next by changing the random choices of
// one that it has kept. So every case is one that the generator gives, and shrinks like any other.
//
// The changes are a fuzzer's (mutate.go), with the constants and the compared values of the code as hints. To put a
// wanted value into a case, its choices must be worked out backwards (spelling.go).
package guided

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/choices"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A Search draws cases, and hears what each has run.
type Search[C any] struct {
	cases     *rapid.Generator[C]
	spellings []*spelling
	corpus    []*entry
	// simplest has the shortest entry with each feature.
	simplest map[feature]*entry
	// constants are those of the statements that have run.
	constants [][]int64
	known     map[*probe.Site]bool

	// last is the case that Next has given, and parent the one from which it was made.
	last, parent *entry
	drawn        int
}

// A feature is a statement, and roughly how often it ran.
type feature struct {
	site   *probe.Site
	bucket int
}

// bucketOf has one for each count up to 4, and then one for each power of two.
func bucketOf(count uint32) int { return int(min(count, 3)) + bits.Len32(count/4) }

// An entry is a case, as the choices that drew it.
type entry struct {
	tokens []token
	// compared has what the code compared while it ran.
	compared []probe.Comparison
	// features counts those for which it is the simplest, and spent the steps of the cases that were made from it.
	features, spent int
}

// New starts a search.
func New[C any](cases *rapid.Generator[C]) *Search[C] {
	return &Search[C]{cases: cases, spellings: spellingsOf(cases), simplest: make(map[feature]*entry), known: make(map[*probe.Site]bool)}
}

// One case in freshShare is drawn blindly, which keeps the search from sticking to its first finds.
const freshShare, triesOfChange = 4, 8

// Next gives a case with its words. Tell Learn once it has run.
func (s *Search[C]) Next(r *rand.Rand) (C, choices.Words) {
	s.drawn++
	for try := 0; try < triesOfChange && (s.drawn == 1 || s.drawn%freshShare != 0); try++ {
		var tokens []token // none give the simplest case, in which every list starts where it can be found
		if len(s.corpus) > 0 {
			tokens = s.mutated(r)
		}
		words := wordsOf(tokens)
		if c, ok := choices.Draw(s.cases, words); ok && isSpeltRightly(tokens, c) {
			s.last = &entry{tokens: tokens}
			return c, words
		}
	}
	draw := choices.Pooled[C]
	if r.IntN(4) == 0 {
		draw = choices.Random[C]
	}
	c, words := draw(s.cases, r)
	s.last, s.parent = &entry{tokens: []token{{words: words}}}, nil
	return c, words
}

// pick favours the entries on which least has been spent, which are the new ones and the quick ones.
func (s *Search[C]) pick(r *rand.Rand) *entry {
	best := s.corpus[r.IntN(len(s.corpus))]
	for range r.IntN(4) {
		if other := s.corpus[r.IntN(len(s.corpus))]; other.spent < best.spent {
			best = other
		}
	}
	s.parent = best
	return best
}

// stepsOfCase take about as long as to draw one.
const stepsOfCase = 3000

// Learn keeps the last case if it has a new feature, or is a simpler way to a known one.
func (s *Search[C]) Learn(ran probe.Coverage) {
	e := s.last
	if s.parent != nil {
		s.parent.spent += stepsOfCase
	}
	for _, hit := range ran.Hits {
		if s.parent != nil {
			s.parent.spent += int(hit.Count)
		}
		f := feature{hit.Site, bucketOf(hit.Count)}
		if old := s.simplest[f]; old == nil || e.cost() < old.cost() {
			if s.simplest[f], e.features = e, e.features+1; old != nil {
				old.features--
			}
		}
		if !s.known[hit.Site] {
			s.known[hit.Site] = true
			s.learnConstants(hit.Site)
		}
	}
	if e.features == 0 {
		return
	}
	e.tokens, e.compared = trimmed(e.tokens, choices.Trim(s.cases, wordsOf(e.tokens))), ran.Comparisons()
	s.corpus = append(slices.DeleteFunc(s.corpus, func(old *entry) bool { return old.features == 0 }), e)
}

// WasSmall reports whether the last case has only a few elements.
func (s *Search[C]) WasSmall() bool {
	const mostElements = 16
	c, _ := choices.Draw(s.cases, wordsOf(s.last.tokens))
	return len(elementsIn(c)) <= mostElements
}

// cost counts a spelt element as less than its words, since it can be changed with more sense.
func (e *entry) cost() (n int) {
	for _, t := range e.tokens {
		if t.spelling == nil {
			n += len(t.words)
		} else {
			n++
		}
	}
	return n
}

func (s *Search[C]) learnConstants(site *probe.Site) {
	for _, c := range site.Constants() {
		if elements := elementsOf(c); !slices.ContainsFunc(s.constants, func(old []int64) bool { return slices.Equal(old, elements) }) {
			s.constants = append(s.constants, elements)
		}
	}
}
