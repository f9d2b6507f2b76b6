package worst

import (
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check/choices"
)

// keptShare is how much of its steps a case keeps while it is simplified.
const keptShare = 0.99

// Simplify drops the elements of the best case that do less than half their share of the work. Then it makes its numbers
// small: their ranks if their order is all that matters, and otherwise zero where that changes little.
func (s *Search[C]) Simplify(end time.Time) {
	least := keptShare * float64(s.Best.Steps)
	isGoing := func() bool { return !s.HasEnded && time.Now().Before(end) && s.layOut(s.Best) }
	// take accepts a loss of so much of the present steps.
	take := func(words choices.Words, loss float64) bool {
		c := s.run(words, nil)
		ok := c != nil && (s.HasEnded || float64(c.Steps) >= max(least, (1-loss)*float64(s.Best.Steps)))
		if ok {
			s.Best = c
		}
		return ok
	}
	eachColumn := func(change func(values []int64) (isChanged bool), loss float64) {
		for i := 0; isGoing() && i < len(s.Best.layout.Columns); i++ {
			words, column := slices.Clone(s.Best.layout.Words), s.Best.layout.Columns[i]
			if values := s.read(words, column); change(values) {
				s.write(words, column, values)
				take(words, loss)
			}
		}
	}
	eachColumn(func(values []int64) bool { return copy(values, ranks(values)) > 0 }, 1)
	if s.Best.Steps < int64(s.Size) { // the work is not counted, so nothing shows what matters
		return
	}
	for width := s.Size; width > 0; width /= 2 {
		for i := 0; isGoing() && i < len(s.Best.layout.Lists); i++ {
			for from := 0; isGoing() && i < len(s.Best.layout.Lists) && from+width <= s.Best.layout.Lists[i].Len(); {
				l, list := s.Best.layout, s.Best.layout.Lists[i]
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
}
