package choices

import "slices"

// These passes delete and move parts.

// truncate replaces as much of the end as it can by zeros.
func (r *reducer[C]) truncate() {
	words := r.best.words
	for dropped := len(words); dropped > 0; dropped /= 2 {
		if r.try(words[:len(words)-dropped]) {
			return
		}
	}
}

// deleteParts deletes optional parts. After each success it tries twice as many in a row.
func (r *reducer[C]) deleteParts() {
	for p := range r.parts(0, 0) {
		for count := 1; r.try(r.best.words.without(p)); count *= 2 {
			p.end = p.start
			for range 2 * count {
				if next, ok := r.partAt(p.end, 0); ok {
					p.end = next.end
				}
			}
			if p.end == p.start {
				break
			}
		}
	}
}

// deleteRuns deletes any short run of words. That joins two neighbouring lists, and needs no outline.
func (r *reducer[C]) deleteRuns() {
	const longestRun = 8
	for length := longestRun; length > 0; length-- {
		for start := 0; start+length <= len(r.best.words) && !r.spent(); {
			if !r.try(r.best.words.without(part{start, start + length})) {
				start++
			}
		}
	}
}

// deleteAndLower deletes a part, and lowers by one an amount that may count it, or be an index beyond it.
func (r *reducer[C]) deleteAndLower() {
	for _, i := range r.amountPlaces() {
		before, length := r.steps, len(r.best.words)
		if r.best.words[i] == 0 {
			continue
		}
		// If the amount is a length, then fewer words are read without the last element, and any other is as long.
		payment := 0
		if d, ok := r.draw(r.best.words.with(i, r.best.words[i]-1)); ok {
			payment = max(length-len(d.words), 0)
		}
		for p := range r.parts(0, payment) {
			if i >= len(r.best.words) || r.best.words[i] == 0 {
				break
			}
			if (i < p.start || i >= p.end) && r.try(r.best.words.with(i, r.best.words[i]-1).without(p)) && i >= p.end {
				break // the amount has moved
			}
		}
		if r.steps > before {
			return
		}
	}
}

// deleteAndRenumber deletes a part, and lowers by one all amounts from some value up, as indexes beyond it must be.
func (r *reducer[C]) deleteAndRenumber() {
	const mostValues = 8
	values := r.distinctAmounts()
	for _, least := range values[:min(len(values), mostValues)] {
		lowered := slices.Clone(r.best.words)
		for _, i := range r.amountPlaces() {
			if lowered[i] >= least {
				lowered[i]--
			}
		}
		payment := 0
		if d, ok := r.draw(lowered); ok {
			payment = max(len(lowered)-len(d.words), 0)
		}
		for _, payment := range []int{0, payment} {
			for p := range r.parts(0, payment) {
				if r.try(lowered.without(p)) {
					return
				}
			}
		}
	}
}

// deleteAndNegate deletes a part, and turns on a switch elsewhere. That joins two numbers whose sum wraps around.
func (r *reducer[C]) deleteAndNegate() {
	words := r.best.words
	for p := range r.parts(0, 0) {
		for i, word := range words {
			if word == 0 && (i < p.start || i >= p.end) && r.try(words.with(i, highestSwitch).without(p)) {
				return
			}
		}
	}
}

// hoist replaces a required part by its simplest form, or by a like part inside it: a tree by one of its subtrees.
func (r *reducer[C]) hoist() {
	words := r.best.words
	for payment := 1; payment <= mostPayment; payment++ {
		for outer := range r.parts(0, payment) {
			before, after := words[:outer.start], words[outer.end:]
			if r.try(slices.Concat(before, make(Words, payment), after)) {
				return
			}
			for start := outer.start + 1; start+payment <= outer.end; start++ {
				inner, ok := r.partAt(start, payment)
				if ok && inner.end <= outer.end && r.try(slices.Concat(before, words[inner.start:inner.end], after)) {
					return
				}
			}
		}
	}
}

// swap exchanges two like parts, which sorts a list whose order does not matter.
func (r *reducer[C]) swap() {
	const longestValue, mostApart = 4, 64 // words
	words := r.best.words
	for payment := 0; payment <= longestValue; payment++ {
		for a := range r.parts(0, payment) {
			for b := range r.parts(a.end, payment) {
				if b.start > a.end+mostApart {
					break
				}
				first, between, second := words[a.start:a.end], words[a.end:b.start], words[b.start:b.end]
				if !slices.Equal(first, second) && r.try(slices.Concat(words[:a.start], second, between, first, words[b.end:])) {
					return
				}
			}
		}
	}
}
