package choices

import (
	"cmp"
	"encoding/binary"
	"hash/fnv"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// A Goal is what Reduce needs to know of a failing case.
type Goal[C any] struct {
	Cases *rapid.Generator[C]
	// Text is a case as its reader will see it.
	Text func(C) string
	// Fails reports whether the case that some words give fails as the first did.
	Fails func(Words) bool
	// Spent reports whether to give up.
	Spent func() bool
}

// Drawing is far cheaper than judging, but a case of thousands of words has millions of edits. So a reduction may
// read mostWordsDrawn words in all, which takes a few seconds. Starting a draw costs as much as wordsPerDraw.
const mostWordsDrawn, wordsPerDraw = 40_000_000, 100

const fewZeros = 24

// A drawn case comes with exactly the words that made it.
type drawn[C any] struct {
	words Words
	value C
	text  string
}

// A reducer edits the words of the simplest case so far that fails.
type reducer[C any] struct {
	Goal[C]
	best drawn[C]
	// steps counts the edits that were taken.
	steps     int
	wordsLeft int
	// refused has the hashes of words that were no step. passing has the last case of each text that did not fail.
	refused map[uint64]bool
	passing map[string]C
	outline
}

// Reduce gives the words of the simplest failing case that it finds. It goes round the first group of passes until
// none helps, and returns to it after any success, so that the costly ones see only small cases.
func Reduce[C any](goal Goal[C], from Words) Words {
	r := reducer[C]{Goal: goal, wordsLeft: mostWordsDrawn, refused: make(map[uint64]bool), passing: make(map[string]C)}
	value, words, ok := drawAndTrim(r.Cases, from, spareZeros)
	if !ok {
		return from
	}
	r.take(drawn[C]{words, value, r.Text(value)})
	groups := [][]func(){
		// Two numbers that must stay close could lower each other by ones for ever, so pairs are in the first group.
		{r.deleteParts, r.truncate, r.lowerEach, r.deleteAndLower, r.lowerEqual, r.lowerPairs},
		{r.borrow, r.carry, r.changeSigns, r.hoist, r.deleteRuns},
		{r.deleteAndRenumber, r.swap, r.deleteAndNegate},
	}
	for next := 0; next < len(groups) && !r.spent(); {
		before := r.steps
		for _, pass := range groups[next] {
			pass()
		}
		if next++; r.steps > before {
			next = 0
		}
	}
	return r.best.words
}

func (r *reducer[C]) spent() bool { return r.wordsLeft <= 0 || r.Spent() }

func (r *reducer[C]) draw(from Words) (d drawn[C], ok bool) {
	if r.spent() {
		return d, false
	}
	// A few zeros are mostly enough, and each costs time. More than the best case has words can give nothing simpler.
	for _, zeros := range []int{fewZeros, len(r.best.words) + fewZeros} {
		r.wordsLeft -= len(from) + zeros + wordsPerDraw
		if d.value, d.words, ok = drawAndTrim(r.Cases, from, zeros); ok {
			break
		}
	}
	return d, ok
}

func (r *reducer[C]) take(d drawn[C]) {
	r.best, r.outline = d, outline{}
	r.steps++
}

// same compares values and not texts, since a text may leave something out.
func same[C any](a, b C) bool { return reflect.DeepEqual(a, b) }

// try takes some words as the best if they are simpler, and their case fails. Most edits give a case that is
// known already, and cost no judgement.
func (r *reducer[C]) try(words Words) bool {
	key := hashOf(words)
	if r.refused[key] {
		return false
	}
	d, ok := r.draw(words)
	if ok = ok && len(d.words) <= len(r.best.words); ok {
		d.text = r.Text(d.value)
		ok = d.compare(r.best) < 0 && r.fails(d)
	}
	if !ok {
		r.refused[key] = true
		return false
	}
	r.take(d)
	return true
}

func (r *reducer[C]) fails(d drawn[C]) bool {
	if same(d.value, r.best.value) {
		return true
	}
	if passed, known := r.passing[d.text]; known && same(passed, d.value) {
		return false
	}
	if r.Fails(d.words) {
		return true
	}
	r.passing[d.text] = d.value
	return false
}

func hashOf(words Words) uint64 {
	data := make([]byte, 0, wordSize*len(words))
	for _, word := range words {
		data = binary.LittleEndian.AppendUint64(data, word)
	}
	h := fnv.New64a()
	_, _ = h.Write(data) // which never fails
	return h.Sum64()
}

// Compare is negative if the first words give the simpler case. Both must give one.
func (g Goal[C]) Compare(a, b Words) int {
	var both [2]drawn[C]
	for i, words := range []Words{a, b} {
		both[i].value, both[i].words, _ = drawAndTrim(g.Cases, words, spareZeros)
		both[i].text = g.Text(both[i].value)
	}
	return both[0].compare(both[1])
}

// compare orders cases by how many words they take, then by the numbers in their text, then by the words themselves.
// The words alone would call 1,000 simpler than -1, since a sign is drawn first.
func (d drawn[C]) compare(other drawn[C]) int {
	if order := cmp.Compare(len(d.words), len(other.words)); order != 0 {
		return order
	}
	return cmp.Or(compareNumbers(d.text, other.text), slices.Compare(d.words, other.words))
}

var number = regexp.MustCompile(`-?\d[\d.]*(?:e[-+]?\d+)?`)

// compareNumbers prefers the text with fewer, and then goes by the first that differ: 0, 1, -1, 2, -2 and so on.
func compareNumbers(a, b string) int {
	if a == b {
		return 0
	}
	these, those := number.FindAllString(a, -1), number.FindAllString(b, -1)
	return cmp.Or(cmp.Compare(len(these), len(those)), slices.CompareFunc(these, those, func(x, y string) int {
		xDigits, yDigits := strings.TrimPrefix(x, "-"), strings.TrimPrefix(y, "-")
		return cmp.Or(cmp.Compare(len(xDigits), len(yDigits)), cmp.Compare(xDigits, yDigits), cmp.Compare(len(x), len(y)))
	}))
}

// farthest takes the longest step up to most that works, given that a step of 1 is tried first. It bisects, and so
// assumes that if a step works, all shorter ones do.
func farthest(most uint64, works func(step uint64) bool) {
	if most == 0 || !works(1) || most == 1 || works(most) {
		return
	}
	for good, bad := uint64(1), most; bad-good > 1; {
		if middle := good + (bad-good)/2; works(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
}

// with gives a copy in which one word is replaced.
func (w Words) with(i int, word uint64) Words {
	edited := slices.Clone(w)
	edited[i] = word
	return edited
}

// without gives a copy that lacks a part.
func (w Words) without(p part) Words { return slices.Concat(w[:p.start], w[p.end:]) }
