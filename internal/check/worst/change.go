package worst

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/choices"
)

// changed gives the words of a case after a change or a few. If only its numbers have changed, it gives the layout too.
func (s *Search[C]) changed(l choices.Layout) (choices.Words, *choices.Layout) {
	const listShare, wordShare = 4, 32
	r, words := s.random, slices.Clone(l.Words)
	switch {
	case len(words) > 0 && (r.IntN(wordShare) == 0 || l.Lists == nil && l.Columns == nil):
		words[r.IntN(len(words))] = cases.Pick(r, r.Uint64(), r.Uint64(), 0, choices.Heads)
		return words, nil
	case l.Lists != nil && (r.IntN(listShare) == 0 || l.Columns == nil):
		return s.withOtherElements(l), nil
	case l.Columns == nil:
		return words, nil
	}
	// Several changes share their span, so that all numbers of some elements can get a pattern at once.
	first := pickByLength(r, l.Columns, func(c choices.Column) int { return len(c.Cells) })
	from, to := span(r, len(first.Cells))
	for i := range cases.Pick(r, 1, 1, 1, 2, 2, 4) {
		column, other := first, cases.Pick(r, l.Columns...)
		if i > 0 && len(other.Cells) == len(first.Cells) && other.Place != first.Place {
			column, other = other, first
		} else if i > 0 {
			from, to = span(r, len(first.Cells))
		}
		n := &numbers{Rand: r, all: s.read(words, column), Range: s.rangeOf(column), constants: s.constants, size: s.Size}
		n.span, n.beside = n.all[from:to], func() []int64 { return s.read(words, other)[min(from, len(other.Cells)):] }
		cases.Pick(r, n.set, n.set, n.set, n.set, n.swap, n.swap, n.rotate, n.sort, n.reverse, n.shift, n.progress, n.progress, n.repeat, n.follow)()
		s.write(words, column, n.all)
	}
	return words, &l
}

// pickByLength favours the long ones, but gives a lone number its turn too.
func pickByLength[T any](r *rand.Rand, all []T, length func(T) int) T {
	picked := cases.Pick(r, all...)
	if other := cases.Pick(r, all...); length(other) > length(picked) {
		return other
	}
	return picked
}

// span is some of n things. Each order of magnitude is as likely for its length, and it is often all of them, or at an end.
func span(r *rand.Rand, n int) (from, to int) {
	length := min(n, int(math.Pow(float64(2*n), r.Float64()))+r.IntN(2))
	from = r.IntN(n - length + 1)
	from = cases.Pick(r, from, from, from, from, 0, n-length)
	return from, from + length
}

// numbers are those of a column, while a span of them is being changed.
type numbers struct {
	*rand.Rand
	choices.Range
	all, span []int64
	// beside gives those of another column, from the start of the span on.
	beside    func() []int64
	constants []int64
	size      int
}

// step is a distance that may matter: a small one, a power of two, a constant of the code, or the size of the case.
func (n *numbers) step() int64 {
	step := 1 + n.Int64N(1+n.Int64N(4))
	switch lot := n.IntN(8); {
	case lot < 2:
		step <<= n.IntN(1 + bits.Len64(uint64(n.High)/uint64(len(n.span))))
	case lot == 2:
		step = 1 << n.IntN(1+bits.Len64(uint64(n.High)))
	case lot == 3 && n.constants != nil:
		step = cases.Pick(n.Rand, n.constants...)
	case lot == 4:
		step = step*int64(n.size) + cases.Pick[int64](n.Rand, 0, 0, 1)
	}
	return cases.Pick(n.Rand, step, step, -step)
}

// value is near another, beyond all others, or anywhere.
func (n *numbers) value() int64 {
	switch other := cases.Pick(n.Rand, n.all...); n.IntN(8) {
	case 0:
		return other
	case 1:
		return other + cases.Pick[int64](n.Rand, 1, -1)
	case 2:
		return other + n.step()
	case 3:
		return cases.Pick(n.Rand, slices.Min(n.all)-1, slices.Max(n.all)+1, n.step())
	case 4:
		return other/2 + cases.Pick(n.Rand, n.all...)/2
	case 5:
		return n.Int64N(n.High>>n.IntN(1+bits.Len64(uint64(n.High))) + 1)
	}
	return n.Int64N(n.High + 1)
}

func (n *numbers) set() { n.all[n.IntN(len(n.all))] = n.value() }

func (n *numbers) swap() { n.span[0], n.span[len(n.span)-1] = n.span[len(n.span)-1], n.span[0] }

func (n *numbers) rotate() {
	by := cases.Pick(n.Rand, 1, len(n.span)-1, n.IntN(len(n.span)))
	copy(n.span, slices.Concat(n.span[by:], n.span[:by]))
}

func (n *numbers) sort() {
	if slices.Sort(n.span); n.IntN(2) == 0 {
		n.reverse()
	}
}

func (n *numbers) reverse() { slices.Reverse(n.span) }

func (n *numbers) shift() {
	step := n.step()
	for i := range n.span {
		n.span[i] += step
	}
}

// progress fills the span with an arithmetic progression, which starts again where it leaves the range.
func (n *numbers) progress() {
	start := cases.Pick(n.Rand, n.span[0], n.span[0], n.value(), 0)
	step := cases.Pick(n.Rand, n.step(), n.step(), n.step(), n.span[min(1, len(n.span)-1)]-n.span[0], 0, 0)
	if step < 0 && start+step*int64(len(n.span)) < n.Low {
		start -= step * int64(len(n.span)-1)
	}
	for i := range n.span {
		width := n.High - n.Low + 1
		n.span[i] = n.Low + ((start+step*int64(i)-n.Low)%width+width)%width
	}
}

// repeat fills the span with its first few numbers, each time perhaps a step further.
func (n *numbers) repeat() {
	period, step := 1+n.IntN(1+n.IntN(1+len(n.span)/2)), cases.Pick(n.Rand, 0, n.step())
	for i := period; i < len(n.span); i++ {
		n.span[i] = n.span[i-period] + step
	}
}

// follow copies another column, as where each link is to start at the end of the last.
func (n *numbers) follow() {
	beside, step := n.beside(), cases.Pick[int64](n.Rand, 0, 1, -1)
	for i := range min(len(beside), len(n.span)) {
		n.span[i] = beside[i] + step
	}
}

// elementsOf cuts a list up.
func elementsOf(words choices.Words, l choices.List) (elements []choices.Words) {
	for i := range l.Len() {
		elements = append(elements, words[l.Starts[i]:l.Starts[i+1]])
	}
	return elements
}

func withList(words choices.Words, l choices.List, elements []choices.Words) choices.Words {
	return slices.Concat(words[:l.Starts[0]], slices.Concat(elements...), words[l.Starts[l.Len()]:])
}

// withOtherElements drops, adds, moves or repeats some of a list. If that makes the case too large, it is cut down later.
func (s *Search[C]) withOtherElements(l choices.Layout) choices.Words {
	r := s.random
	list := pickByLength(r, l.Lists, choices.List.Len)
	elements := elementsOf(l.Words, list)
	if len(elements) == 0 || r.IntN(8) == 0 {
		return withList(l.Words, list, slices.Insert(elements, r.IntN(len(elements)+1), freshElements(s.Cases, list.Place, r)...))
	}
	from, to := span(r, len(elements))
	part := slices.Clone(elements[from:to])
	switch r.IntN(5) {
	case 0:
		elements = slices.Delete(elements, from, to)
	case 1:
		elements = slices.Delete(elements, from, to)
		elements = slices.Insert(elements, r.IntN(len(elements)+1), part...)
	case 2:
		elements = slices.Insert(elements, cases.Pick(r, to, r.IntN(len(elements)+1)), part...)
	case 3:
		copy(elements[r.IntN(len(elements)):], part)
	default:
		start, end := span(r, len(elements))
		part = part[:min(len(part), 1+r.IntN(4))]
		for i := start; i < end; i++ {
			elements[i] = part[(i-start)%len(part)]
		}
	}
	return withList(l.Words, list, elements)
}
