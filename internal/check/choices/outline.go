package choices

import (
	"iter"
	"math"
)

// Which words made one element of a list, or one subtree? Cut the words off at some place, let zeros follow, and
// count how many of those the generator reads. That is what it still owes there: the shortest way to finish all that
// it has begun. The debt rises when something begins, and falls as it is paid, like the depth of a parser's stack.
// For the list [7, 9], in which each number takes two words:
//
//	words   more  7 7  more  9 9  stop
//	debt   1    3  2 1     3  2 1     0
//
// A run of words after which the debt is back where it was is an optional part, such as an element with its "more".
// A run after which it is lower by k is a required part whose simplest form takes k words, such as a number or a
// subtree. Parts that pay off the same can mostly stand for each other.

// An outline is what has been found out about the best words so far.
type outline struct {
	debts   map[int]int
	amounts []int
}

// A part is a run of words.
type part struct{ start, end int }

const (
	// unknownDebt is that of a place from which zeros fail a filter. It is passed over like the inside of a part.
	unknownDebt = math.MaxInt
	// mostPayment bounds the simplest form of the required parts that are looked for.
	mostPayment = 16
)

func (r *reducer[C]) debt(at int) int {
	debt, known := r.debts[at]
	if !known {
		debt = unknownDebt
		if d, ok := r.draw(r.best.words[:at]); ok {
			debt = len(d.words) - at
		}
		if r.debts == nil {
			r.debts = make(map[int]int)
		}
		r.debts[at] = debt
	}
	return debt
}

// partAt finds the part that starts at a place and pays off so much.
func (r *reducer[C]) partAt(start, payment int) (part, bool) {
	if start >= len(r.best.words) || r.debt(start) == unknownDebt || r.debt(start) < payment {
		return part{}, false
	}
	left := r.debt(start) - payment
	for end := start + 1; end <= len(r.best.words) && !r.spent(); end++ {
		if debt := r.debt(end); debt <= left {
			return part{start, end}, debt == left
		}
	}
	return part{}, false
}

// parts yields those that pay off so much, from some place on. After a step it looks at the same place again.
func (r *reducer[C]) parts(from, payment int) iter.Seq[part] {
	return func(yield func(part) bool) {
		for start := from; start < len(r.best.words) && !r.spent(); {
			before := r.steps
			if p, ok := r.partAt(start, payment); ok && !yield(p) {
				return
			}
			if r.steps == before {
				start++
			}
		}
	}
}

// A word is of one of two sorts. An amount is read as it is, so that one more gives another case. A switch is only
// compared with thresholds: whether a list goes on, whether a number is negative, how many bits the next word has.

// amountPlaces lists where the amounts are.
func (r *reducer[C]) amountPlaces() []int {
	if r.amounts == nil {
		r.amounts = []int{}
		for i, word := range r.best.words {
			if !r.changesNothing(r.best.words.with(i, word+1)) {
				r.amounts = append(r.amounts, i)
			}
		}
	}
	return r.amounts
}

func (r *reducer[C]) changesNothing(words Words) bool {
	d, ok := r.draw(words)
	return ok && len(d.words) == len(r.best.words) && same(d.value, r.best.value)
}

const (
	// highestSwitch is beyond every threshold. A switch is a fraction of 53 bits, and one more must still fit.
	highestSwitch = 1<<53 - 2
	// wideSwitch gives the next word as many bits as it can use. Above it come the switches that ask for the maximum.
	wideSwitch = highestSwitch / 100 * 96
)

// withRoomAt gives the best words, with the amount at a place able to grow.
func (r *reducer[C]) withRoomAt(i int) Words {
	if i > 0 && r.best.words[i-1] < wideSwitch {
		if wide := r.best.words.with(i-1, wideSwitch); r.changesNothing(wide) {
			return wide
		}
	}
	return r.best.words
}
