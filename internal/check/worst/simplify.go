package worst

import (
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check/choices"
)

// keptShare is how much of its steps a case keeps while it is simplified.
const keptShare = 0.99

// Simplified is the best case without the elements that do less than half their share of the work. Its numbers are made
// small: their ranks if their order is all that matters, and otherwise zero where that changes little. Best stays as it is,
// since its pattern may be lost in that.
func (s *Search[C]) Simplified(end time.Time) *Case {
	if s.Best == nil {
		return nil
	}
	simplest, least := s.Best, keptShare*float64(s.Best.Steps)
	isGoing := func() bool { return !s.HasEnded && time.Now().Before(end) && s.layOut(simplest) }
	// take accepts a loss of so much of the present steps.
	take := func(words choices.Words, loss float64) bool {
		c := s.run(words, nil)
		ok := c != nil && (s.HasEnded || float64(c.Steps) >= max(least, (1-loss)*float64(simplest.Steps)))
		if ok {
			simplest = c
		}
		return ok
	}
	eachColumn := func(change func(values []int64) (isChanged bool), loss float64) {
		for i := 0; isGoing() && i < len(simplest.layout.Columns); i++ {
			words, column := slices.Clone(simplest.layout.Words), simplest.layout.Columns[i]
			if values := s.read(words, column); change(values) {
				s.write(words, column, values)
				take(words, loss)
			}
		}
	}
	eachColumn(func(values []int64) bool { return copy(values, ranks(values)) > 0 }, 1)
	if simplest.Steps < int64(s.Size) { // the work is not counted, so nothing shows what matters
		return simplest
	}
	for width := s.Size; width > 0; width /= 2 {
		for i := 0; isGoing() && i < len(simplest.layout.Lists); i++ {
			for from := 0; isGoing() && i < len(simplest.layout.Lists) && from+width <= simplest.layout.Lists[i].Len(); {
				l, list := simplest.layout, simplest.layout.Lists[i]
				share := float64(list.Starts[from+width]-list.Starts[from]) / float64(len(l.Words))
				if !take(withList(l.Words, list, slices.Delete(elementsOf(l.Words, list), from, from+width)), share/2) {
					from += width
				}
			}
		}
		for from := 0; from < s.Size && isGoing(); from += width {
			eachColumn(func(values []int64) bool {
				part := values[min(from, len(values)):min(from+width, len(values))]
				defer clear(part)
				return slices.ContainsFunc(part, func(value int64) bool { return value != 0 })
			}, 0)
		}
	}
	return simplest
}
