package gate

import (
	"cmp"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure"
)

// An urgency is why a benchmark wants a task. The most urgent comes first.
type urgency int

const (
	// looksSlower is only for one whose decision is in sight. One that is too noisy for that gets suspectWeight shares of the time.
	looksSlower urgency = iota
	lacksFullRun
	isOpen
	isWorthMore
)

const suspectWeight = 4

// Among equals, the one that needs least time in all comes first. A forecast is trusted for trustedAhead
// times the time that it rests on, so that a few unlucky pairs starve nobody.
const trustedAhead = 3

// A decision is in sight if it takes no longer than the benchmark has had so far, and so many full pairs.
const pairsInSight = 4

// A wish is what a benchmark wants next. Those of one function that have the same share a task.
type wish struct {
	urgency urgency
	length  length
	// exclusive means the whole machine, and isOwed that the budget does not bound it.
	exclusive, isOwed bool
}

// wishOf says what a benchmark wants, if anything. spare is the time of all lanes that is not owed to any.
func (s *scheduler) wishOf(f *family, c *benchCase, spare time.Duration) (w wish, ok bool) {
	lacksFull, inSight := c.lacksFullRun(), min(spare, c.spent+pairsInSight*c.runs[full].cost)
	// No verdict comes without a full run. Nor does the default budget drop what is slower in every pair.
	w.isOwed = lacksFull || s.Budget == 0 && c.runs[full].done > 0 && c.has((*series).isWorseInEachPair)
	switch {
	case f.abandoned, !w.isOwed && time.Now().After(s.deadline):
		return w, false
	case !c.isUndecided():
		w.urgency = isWorthMore
		if !c.hasShort || slices.ContainsFunc(c.rows, (*series).isInDoubt) {
			w.length = full
		}
		return w, slices.ContainsFunc(c.rows, (*series).isWorthMore) && c.runs[w.length].inFlight == 0
	case c.has(func(s *series) bool { return s.looksWorse() && s.last.ToGo < inSight }):
		w.urgency = looksSlower
	case lacksFull:
		w.urgency = lacksFullRun
	default:
		w.urgency = isOpen
	}

	wantsFull, wantsShort := c.has((*series).wantsFull) || w.urgency == lacksFullRun, c.has((*series).wantsShort)
	switch {
	case c.hasShort && c.runs[short].done == 0: // which shows cheaply whether it needs company
		return w, c.runs[short].inFlight == 0
	case wantsFull && (c.runs[full].inFlight == 0 || !wantsShort && c.runs[full].done > 0):
		w.length = full
		return w, true
	}
	return w, wantsShort
}

func (c *benchCase) lacksFullRun() bool {
	return c.isUndecided() && c.runs[full].done+c.runs[full].inFlight == 0
}

// A claim is a benchmark with its wish.
type claim struct {
	wish
	*family
	*benchCase
}

// task meets a claim, and those of its siblings that are as urgent. Less urgent ones come along
// for as long as they take no more time than the linking and set-up that they would have to repeat.
func (first claim) task(claims []claim) *task {
	k := &task{wish: first.wish, family: first.family, company: first.company}
	room := first.overhead[k.length]
	for _, c := range claims {
		if c.family != k.family || c.length != k.length || c.wish.exclusive != k.exclusive {
			continue
		}
		runs := c.runs[k.length]
		if c.wish != k.wish {
			if runs.timed > room {
				continue
			}
			room -= runs.timed
		}
		k.cases, k.expected = append(k.cases, c.benchCase), k.expected+runs.cost
	}
	return k
}

// claims are in the order in which to meet them.
func (s *scheduler) claims() (claims []claim) {
	spare := time.Until(s.deadline) * time.Duration(s.lanes)
	for _, f := range s.families {
		for _, c := range f.cases {
			if c.lacksFullRun() {
				spare -= c.runs[full].cost
			}
		}
	}
	for _, f := range s.families {
		for _, c := range f.cases {
			if w, ok := s.wishOf(f, c, spare); ok {
				w.exclusive = f.exclusive || f.apart || !c.timings[w.length].sharesCore()
				claims = append(claims, claim{w, f, c})
			}
		}
	}
	// All that lack a full run will get one, so those that need the whole machine may as well follow each other.
	place := func(c claim) time.Duration {
		if c.urgency == lacksFullRun && c.wish.exclusive {
			return measure.Never
		}
		inAll := c.spent + min(c.toGo(), trustedAhead*c.spent)
		if c.has((*series).looksWorse) {
			return inAll / suspectWeight
		}
		return inAll
	}
	slices.SortStableFunc(claims, func(a, b claim) int {
		return cmp.Or(cmp.Compare(a.urgency, b.urgency), cmp.Compare(place(a), place(b)))
	})
	return claims
}
