package guided

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/choices"
)

// A mutation is a case's tokens while they are being changed.
type mutation struct {
	*rand.Rand
	tokens []token
	from   *entry
	// other is a case to take parts from.
	other     []token
	constants [][]int64
	spellings []*spelling
}

// Small cases are quick, and most bugs have one. So a change may add to a case only up to a limit, which starts at
// fewestTokens and grows as the search goes on, as libFuzzer's does.
const fewestTokens, casesPerToken, mostTokens = 10, 300, 1000

func (s *Search[C]) mutated(r *rand.Rand) []token {
	from := s.pick(r)
	m := &mutation{r, slices.Clone(from.tokens), from, cases.Pick(r, s.corpus...).tokens, s.constants, s.spellings}
	for range cases.Pick(r, 1, 1, 1, 2, 2, 4) {
		cases.Pick(r, m.satisfy, m.satisfy, m.insertHint, m.insertHint, m.insertHint, m.replaceElement, m.changeWord, m.drop, m.repeat, m.splice)()
	}
	return m.tokens[:min(len(m.tokens), max(len(from.tokens), min(fewestTokens+s.drawn/casesPerToken, mostTokens)))]
}

// span is a few tokens, and perhaps none.
func span(r *rand.Rand, tokens []token) (from, to int) {
	from = r.IntN(len(tokens) + 1)
	return from, min(len(tokens), from+1+r.IntN(1+r.IntN(8)))
}

// hint is a constant of the code, a value that it compared, a neighbour of either, or any character.
func (m *mutation) hint() []int64 {
	const printable, firstPrintable = 95, ' '
	elements := []int64{firstPrintable + m.Int64N(printable)}
	switch lot := m.IntN(8); {
	case lot < 3 && len(m.constants) > 0:
		elements = cases.Pick(m.Rand, m.constants...)
	case lot < 6 && len(m.from.compared) > 0:
		elements = elementsOf(cases.Pick(m.Rand, m.from.compared...).Want)
	case lot == 6:
		elements = []int64{m.Int64N(1 << 8)}
	}
	return m.nudged(elements)
}

func (m *mutation) nudged(elements []int64) []int64 {
	if len(elements) == 1 {
		return []int64{elements[0] + cases.Pick[int64](m.Rand, 0, 0, 0, 0, 1, -1)}
	}
	return elements
}

// spellingAt is that of a neighbour, or else a guess.
func (m *mutation) spellingAt(at int) *spelling {
	for _, t := range m.tokens[max(0, at-1):min(len(m.tokens), at+1)] {
		if t.spelling != nil {
			return t.spelling
		}
	}
	return cases.Pick(m.Rand, m.spellings...)
}

// insertHint is often at the end of a list, where a parser has stopped.
func (m *mutation) insertHint() {
	at := m.IntN(len(m.tokens) + 1)
	for toEnd := m.IntN(3) == 0; toEnd && at < len(m.tokens) && m.tokens[at].spelling != nil; {
		at++
	}
	s := m.spellingAt(at)
	tokens := s.tokens(m.hint())
	if tokens == nil && s.alphabet != nil {
		tokens = s.tokens([]int64{cases.Pick(m.Rand, s.alphabet...)})
	}
	m.tokens = slices.Insert(m.tokens, at, tokens...)
}

func (m *mutation) replaceElement() {
	if at := m.IntN(len(m.tokens) + 1); at < len(m.tokens) && m.tokens[at].spelling != nil {
		t, elements := m.tokens[at], m.hint()
		if m.IntN(3) == 0 {
			elements = []int64{t.element + m.Int64N(9) - 4}
		}
		m.tokens = slices.Replace(m.tokens, at, at+1, t.spelling.tokens(elements)...)
	}
}

// satisfy looks for one side of a comparison in the case, and puts the other in its place (Aschermann and others,
// "REDQUEEN", 2019). A number that is not found there may have been parsed from digits, or be a length.
func (m *mutation) satisfy() {
	if len(m.from.compared) == 0 {
		m.changeWord()
		return
	}
	c := cases.Pick(m.Rand, m.from.compared...)
	got, want := elementsOf(c.Got), m.nudged(elementsOf(c.Want))
	switch {
	case m.replace(got, want) || c.Got.IsText:
	case m.replace(digits(got[0]), digits(want[0])):
	case m.IntN(2) == 0 && want[0] > got[0] && want[0]-got[0] < mostTokens:
		m.lengthen(int(want[0] - got[0]))
	default:
		m.writeNumber(want[0])
	}
}

func digits(n int64) (elements []int64) {
	for _, digit := range strconv.FormatInt(n, 10) {
		elements = append(elements, int64(digit))
	}
	return elements
}

// replace changes one place at which some elements stand, and reports whether there is one.
func (m *mutation) replace(old, with []int64) bool {
	isElement := func(t token, e int64) bool { return t.spelling != nil && t.element == e }
	var places []int
	for at := 0; at+len(old) <= len(m.tokens); at++ {
		if slices.EqualFunc(m.tokens[at:at+len(old)], old, isElement) {
			places = append(places, at)
		}
	}
	if places == nil {
		return false
	}
	at := cases.Pick(m.Rand, places...)
	m.tokens = slices.Replace(m.tokens, at, at+len(old), m.spellingAt(min(at+1, at+len(old))).tokens(with)...)
	return true
}

func (m *mutation) lengthen(by int) {
	if at := m.IntN(len(m.tokens) + 1); at < len(m.tokens) && m.tokens[at].spelling != nil {
		m.tokens = slices.Insert(m.tokens, at, slices.Repeat(m.tokens[at:at+1], by)...)
	} else {
		m.tokens = slices.Insert(m.tokens, at, slices.Repeat(m.spellingAt(at).tokens([]int64{'a'}), by)...)
	}
}

// writeNumber overwrites words with those of a number that stands by itself.
func (m *mutation) writeNumber(n int64) {
	words := cases.Pick(m.Rand, asUnsigned, asSigned).of(n)
	at := m.IntN(len(m.tokens) + 1)
	for i, word := range words {
		if at+i < len(m.tokens) && m.tokens[at+i].spelling == nil {
			m.tokens[at+i] = token{words: choices.Words{word}}
		}
	}
}

func (m *mutation) changeWord() {
	at := m.IntN(len(m.tokens) + 1)
	switch {
	case at == len(m.tokens) || m.tokens[at].spelling != nil:
		m.replaceElement()
	case m.IntN(4) == 0:
		m.writeNumber(append(slices.Clip(m.hint()), 0)[0])
	default:
		old := m.tokens[at].words[0]
		m.tokens[at] = token{words: choices.Words{cases.Pick(m.Rand, m.Uint64(), m.Uint64(), 0, choices.Heads, old+1, old-1, old^1<<m.IntN(64))}}
	}
}

func (m *mutation) drop() {
	from, to := span(m.Rand, m.tokens)
	m.tokens = slices.Delete(m.tokens, from, to)
}

func (m *mutation) repeat() {
	from, to := span(m.Rand, m.tokens)
	at := cases.Pick(m.Rand, to, to, m.IntN(len(m.tokens)+1))
	m.tokens = slices.Insert(m.tokens, at, slices.Repeat(m.tokens[from:to], cases.Pick(m.Rand, 1, 1, 1, 2, 1+m.IntN(40)))...)
}

func (m *mutation) splice() {
	from, to := span(m.Rand, m.other)
	at := m.IntN(len(m.tokens) + 1)
	switch m.IntN(3) {
	case 0:
		m.tokens = slices.Insert(m.tokens, at, m.other[from:to]...)
	case 1:
		m.tokens = append(m.tokens[:at], m.other[from:]...)
	default: // a whole list, as when one document is put into another
		list := slices.DeleteFunc(slices.Clone(m.other), func(t token) bool { return t.spelling == nil })
		m.tokens = slices.Insert(m.tokens, at, list...)
	}
}
