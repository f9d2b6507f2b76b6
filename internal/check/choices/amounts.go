package choices

import (
	"math/bits"
	"slices"
)

// These passes lower words, alone and together.

// mostNeighbours bounds how many of the following amounts one word is paired with.
const mostNeighbours = 12

// lowerEach makes each word as low as it can be alone.
func (r *reducer[C]) lowerEach() {
	for i := 0; i < len(r.best.words) && !r.spent(); i++ {
		r.lower(i)
	}
}

func (r *reducer[C]) lower(i int) {
	// Strides beyond 1 get past values that pass, as when only multiples of 10 fail.
	const longestStride = 10
	word := func() uint64 {
		if i < len(r.best.words) {
			return r.best.words[i]
		}
		return 0
	}
	set := func(to uint64) bool { return to == word() || to < word() && r.try(r.best.words.with(i, to)) }
	if set(0) {
		return
	}
	// A generator reads only as many low bits as it needs. Until the others are gone, a lower word is no lower value.
	for tooFew, enough := 0, bits.Len64(word()); enough-tooFew > 1; {
		if width := (tooFew + enough) / 2; set(word() & (1<<width - 1)) {
			enough = width
		} else {
			tooFew = width
		}
	}
	for stride := uint64(1); stride <= longestStride; stride++ {
		from := word()
		farthest(from/stride, func(steps uint64) bool { return set(from - steps*stride) })
	}
	for shift := bits.Len64(word()) - 1; shift > 0; shift-- {
		set(word() >> shift)
	}
}

// distinctAmounts lists the values above zero, in order.
func (r *reducer[C]) distinctAmounts() (values []uint64) {
	for _, i := range r.amountPlaces() {
		if r.best.words[i] > 0 {
			values = append(values, r.best.words[i])
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// lowerEqual lowers together all amounts that have one value, as a key that is used several times. Since something
// else may have that value by chance, it then tries those among them that stand at like places in the outline.
func (r *reducer[C]) lowerEqual() {
	words, amounts, before := r.best.words, r.amountPlaces(), r.steps
	for _, value := range r.distinctAmounts() {
		equal := slices.DeleteFunc(slices.Clone(amounts), func(i int) bool { return words[i] != value })
		groups := [][]int{equal}
		for _, i := range equal {
			groups = append(groups, slices.DeleteFunc(slices.Clone(equal), func(j int) bool { return r.debt(j) != r.debt(i) }))
		}
		for _, group := range groups {
			if len(group) > 1 {
				r.lowerTogether(words, value, group...)
			}
			if r.steps > before {
				return
			}
		}
	}
}

// lowerTogether takes the same, and at most so much, from the words at some places.
func (r *reducer[C]) lowerTogether(words Words, most uint64, places ...int) {
	by := func(step uint64) bool {
		edited := slices.Clone(words)
		for _, i := range places {
			edited[i] -= step
		}
		return r.try(edited)
	}
	if most > 0 && !by(most) {
		farthest(most, by)
	}
}

// lowerPairs lowers two amounts by the same, which keeps their difference. And it moves some of the first to the
// second, which keeps their sum.
func (r *reducer[C]) lowerPairs() {
	words, amounts, before := r.best.words, r.amountPlaces(), r.steps
	for k, i := range amounts {
		for _, j := range amounts[k+1 : min(k+1+mostNeighbours, len(amounts))] {
			if words[i] == 0 {
				break
			}
			if r.lowerTogether(words, min(words[i], words[j]), i, j); r.steps > before {
				return
			}
			roomy := r.withRoomAt(j)
			farthest(words[i], func(step uint64) bool { return r.try(roomy.with(i, words[i]-step).with(j, words[j]+step)) })
			if r.steps > before {
				return
			}
		}
	}
}

// borrow lowers a word by one and raises the next as far as it goes, as 200 becomes 199. That is the way down from a
// maximum that a switch asked for, and from a number whose parts are drawn apart, as a float's are.
func (r *reducer[C]) borrow() {
	words := r.best.words
	for i := 0; i+1 < len(words) && !r.spent(); i++ {
		// A switch that asks for a maximum is near the top. Any other word is borrowed from only if it is an amount.
		if words[i] == 0 || words[i] < wideSwitch && !slices.Contains(r.amountPlaces(), i) {
			continue
		}
		// The highest value is built up bit by bit. Where a filter refuses the steps to that, all ones may do.
		lowered := words.with(i, words[i]-1)
		var highest, ones uint64
		for bit := 63; bit >= 0; bit-- {
			if r.readsAll(lowered.with(i+1, highest|1<<bit)) {
				highest |= 1 << bit
			}
			if ones == 0 && r.readsAll(lowered.with(i+1, 2<<bit-1)) {
				ones = 2<<bit - 1
			}
		}
		if r.try(lowered.with(i+1, highest)) || r.try(lowered.with(i+1, ones)) {
			return
		}
	}
}

// readsAll is false if a value is out of range or filtered out, since it is then drawn again from further words.
func (r *reducer[C]) readsAll(words Words) bool {
	d, ok := r.draw(words)
	return ok && len(d.words) == len(words)
}

// carry raises an amount by one and clears the next few, as 2.75 becomes 3.
func (r *reducer[C]) carry() {
	const mostCleared = 3
	words, amounts := r.best.words, r.amountPlaces()
	for k, i := range amounts {
		edited := r.withRoomAt(i).with(i, words[i]+1)
		for _, j := range amounts[k+1 : min(k+1+mostCleared, len(amounts))] {
			if edited[j] = 0; words[j] > 0 && r.try(edited) {
				return
			}
		}
	}
}

// changeSigns turns a switch off while it raises an amount by one, and on while it lowers one. Negative numbers
// count from -1, so the first turns -2 into 2, or -1 into 0 at the cost of another number. The second turns 2 into -1.
func (r *reducer[C]) changeSigns() {
	words, amounts := r.best.words, r.amountPlaces()
	for i, word := range words {
		next, isAmount := slices.BinarySearch(amounts, i)
		if isAmount || next == len(amounts) {
			continue
		}
		if j := amounts[next]; word == 0 {
			for _, lower := range []uint64{0, 1, 2, 3, words[j] / 2, words[j] - 2} {
				if lower < words[j] && r.try(words.with(i, highestSwitch).with(j, lower)) {
					return
				}
			}
			continue
		}
		for _, j := range amounts[next:min(next+mostNeighbours, len(amounts))] {
			if r.try(r.withRoomAt(j).with(i, 0).with(j, words[j]+1)) {
				return
			}
		}
	}
}
