package guided

import (
	"math"
	"math/bits"
	"slices"
	"sort"
	"sync"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/choices"
	"github.com/routebench/routebench/internal/check/values"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// rapid draws a list as a coin before each element, which says whether there is one more. A number is a word for how many
// bits it has, and then those bits. A signed one has a coin for its sign first, and a rune a die for its table of Unicode.
// So the words of a wanted element can be written down, if its generator is known. Here that is guessed, among the usual
// ones, and the guess is tried: the case is drawn, and must have those elements. If rapid ever draws otherwise, no guess
// holds, and the search goes on without hints.

// A token is some words. If it has a spelling they are those of one element of a list.
type token struct {
	words    choices.Words
	spelling *spelling
	element  int64
}

// A spelling gives the words from which a generator draws a value, or nil if it cannot.
type spelling struct {
	of func(value int64) choices.Words
	// alphabet has all of its values, if they are few.
	alphabet []int64
}

var asRune, asUnsigned, asSigned = &spelling{of: runeWords}, &spelling{of: unsignedWords}, &spelling{of: signedWords}

// spellingsOf adds to the usual spellings one for each alphabet of a generator's own, as rapid.RuneFrom has. It puts one
// element at each place in the simplest case, with one index after another, and sees what comes.
func spellingsOf[C any](cases *rapid.Generator[C]) []*spelling {
	const mostPlaces, largestAlphabet = 16, 100
	all, simplest := []*spelling{asRune, asUnsigned, asSigned}, choices.Trim(cases, nil)
	first, _ := choices.Draw(cases, simplest)
	for at := range min(len(simplest), mostPlaces) {
		own, wordsFor := new(spelling), make(map[int64]choices.Words)
		for index := range int64(largestAlphabet) {
			words := append(choices.Words{0}, unsignedWords(index)...)
			c, ok := choices.Draw(cases, slices.Concat(simplest[:at], choices.Words{choices.Heads}, words, simplest[at:]))
			e, isOne := added(elementsIn(first), elementsIn(c))
			if !ok || !isOne || wordsFor[e] != nil {
				break
			}
			wordsFor[e], own.alphabet = words, append(own.alphabet, e)
		}
		own.of = func(value int64) choices.Words { return wordsFor[value] }
		if len(own.alphabet) > 1 && !slices.Equal(asRune.of(own.alphabet[1]), own.of(own.alphabet[1])) {
			all = append(all, own)
		}
	}
	return all
}

// added gives the one element that a list has gained.
func added(before, after []int64) (element int64, ok bool) {
	for i, e := range after {
		if i == len(before) || before[i] != e {
			return e, slices.Equal(before[i:], after[i+1:])
		}
	}
	return 0, false
}

func elementsIn[C any](c C) (elements []int64) {
	values.EachElement(c, func(e int64) { elements = append(elements, e) })
	return elements
}

func (s *spelling) tokens(elements []int64) (tokens []token) {
	for _, e := range elements {
		if words := s.of(e); words != nil {
			tokens = append(tokens, token{append(choices.Words{choices.Heads}, words...), s, e})
		}
	}
	return tokens
}

// widthWord gives a number at least so many bits. The count is geometric, with a mean of 8 for a narrow range and 16 for
// the widest. Far too many would give the range's end instead.
func widthWord(width int) uint64 {
	const mantissa, widestForNarrow = 53, 30
	mean := 8.0
	if width > widestForNarrow {
		mean = 16
	}
	return uint64((1 - math.Pow(mean/(mean+1), float64(width)-0.5)) * (1 << mantissa))
}

func unsignedWords(value int64) choices.Words {
	return choices.Words{widthWord(max(1, bits.Len64(uint64(value)))), uint64(value)}
}

func signedWords(value int64) choices.Words {
	if value < 0 {
		return append(choices.Words{choices.Heads}, unsignedWords(-value-1)...)
	}
	return append(choices.Words{0}, unsignedWords(value)...)
}

// runeAt gives that of a roll of the die and an index, or -1 beyond the table's end.
func runeAt(roll uint64, index int) rune {
	words := append(choices.Words{roll}, unsignedWords(int64(index))...)
	if r, ok := choices.DrawExactly(rapid.Rune(), words); ok {
		return r
	}
	return -1
}

// rolls has one for each table.
var rolls = sync.OnceValue(func() (rolls []uint64) {
	const mostSides = 256
	var firsts []rune
	for roll := range uint64(mostSides) {
		if first := runeAt(roll, 0); first >= 0 && !slices.Contains(firsts, first) {
			rolls, firsts = append(rolls, roll), append(firsts, first)
		}
	}
	return rolls
})

var speltRunes = make(map[int64]choices.Words)

// runeWords searches each table, all of which are sorted but for the first, short one.
func runeWords(value int64) choices.Words {
	const shortTable = 64
	words, isKnown := speltRunes[value]
	if isKnown || value < 0 || value > utf8.MaxRune {
		return words
	}
	for i, roll := range rolls() {
		index := 0
		if i == 0 {
			for ; index < shortTable && runeAt(roll, index) != rune(value); index++ { //nolint:revive // it only searches
			}
		} else {
			index = firstFrom(func(index int) rune { return runeAt(roll, index) }, rune(value))
		}
		if runeAt(roll, index) == rune(value) {
			words = append(choices.Words{roll}, unsignedWords(int64(index))...)
			break
		}
	}
	speltRunes[value] = words
	return words
}

// firstFrom is an exponential search for the first index with a rune that is not below the wanted one. An index that is
// too wide for its table is cut to fit, so the runes start again there.
func firstFrom(at func(int) rune, wanted rune) int {
	end := 1
	for last := at(0); last < wanted; end *= 2 {
		next := at(end)
		if next <= last {
			break
		}
		last = next
	}
	first := at(0)
	return sort.Search(end, func(i int) bool { r := at(i); return r >= wanted || r < 0 || i > 0 && r <= first })
}

func wordsOf(tokens []token) (words choices.Words) {
	for _, t := range tokens {
		words = append(words, t.words...)
	}
	return words
}

// trimmed gives the tokens of just the words that were read. Each that is not an element has one word.
func trimmed(tokens []token, read choices.Words) (kept []token) {
	for _, t := range tokens {
		if t.spelling != nil && len(t.words) <= len(read) {
			kept, read = append(kept, t), read[len(t.words):]
			continue
		}
		for range min(len(t.words), len(read)) {
			kept, read = append(kept, token{words: read[:1]}), read[1:]
		}
	}
	for i := range read {
		kept = append(kept, token{words: read[i : i+1]})
	}
	return kept
}

// elementsOf gives a number, or the characters of a text. Those of one that is not UTF-8 are its bytes.
func elementsOf(v probe.Operand) (elements []int64) {
	switch {
	case !v.IsText:
		return []int64{v.Number}
	case utf8.ValidString(v.Text):
		for _, r := range v.Text {
			elements = append(elements, int64(r))
		}
	default:
		for _, b := range []byte(v.Text) {
			elements = append(elements, int64(b))
		}
	}
	return elements
}

// isSpeltRightly reports whether a case has the elements that its tokens stand for, in their order.
func isSpeltRightly[C any](tokens []token, c C) bool {
	var wanted []int64
	for _, t := range tokens {
		if t.spelling != nil {
			wanted = append(wanted, t.element)
		}
	}
	for _, e := range elementsIn(c) {
		if len(wanted) > 0 && wanted[0] == e {
			wanted = wanted[1:]
		}
	}
	return len(wanted) == 0
}
